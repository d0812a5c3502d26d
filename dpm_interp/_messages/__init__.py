"""Errors, checks and limits, and how each front door spells a setting or a number."""

from .checks import check_choice, check_count, check_number, usable_jobs
from .errors import DataWarning, InputError, WorkerError, import_extra, listed, quoted, suggestion
from .numbers import MISSING, counted, fixed, interval, percent, significant
from .spelling import Spelling, argument, door, function, literal, offers, phrase, setting, spelled_by
