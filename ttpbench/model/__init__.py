"""The problem and its answers, in numpy alone. The names in wide use can be imported from here."""

from ttpbench.model.check import check
from ttpbench.model.errors import InputError, require_whole, suggestion, warn
from ttpbench.model.instance import Array, Instance, in_user_unit, streak_limit
from ttpbench.model.params import Params, ranged
from ttpbench.model.result import Progress, Result, Status
from ttpbench.model.rules import CLASSIC_RULES, Rules
from ttpbench.model.schedule import Schedule
