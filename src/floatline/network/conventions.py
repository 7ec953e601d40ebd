"""What each scheduling convention does where no option says."""

from typing import NamedTuple


class Convention(NamedTuple):
    """The differences between floatline, Primavera P6 and Microsoft Project."""

    # No remaining work is scheduled before the data date.
    data_date_binds: bool
    # An actual date after the data date still holds up successors.
    future_actuals_bind: bool
    # Under retained logic, a finished task passes on the delay of its unfinished predecessors.
    finished_work_relays: bool
    # A finish or milestone that a link puts outside working time moves on to the next start of work.
    keeps_working_time: bool
    # A lead, a start-to-finish link or a constraint may put a task before the project's start.
    may_precede_start: bool
    # As late as possible means the late dates, and not only as late as delays no successor.
    late_takes_total_float: bool
    # The start shown for work in progress is its actual start, and not that of its remaining work.
    shows_actual_start: bool


CONVENTIONS = {
    "floatline": Convention(
        data_date_binds=True,
        future_actuals_bind=True,
        finished_work_relays=True,
        keeps_working_time=False,
        may_precede_start=False,
        late_takes_total_float=False,
        shows_actual_start=False,
    ),
    "p6": Convention(
        data_date_binds=True,
        future_actuals_bind=False,
        finished_work_relays=True,
        keeps_working_time=True,
        may_precede_start=False,
        late_takes_total_float=False,
        shows_actual_start=False,
    ),
    "msproject": Convention(
        data_date_binds=False,
        future_actuals_bind=True,
        finished_work_relays=False,
        keeps_working_time=False,
        may_precede_start=True,
        late_takes_total_float=True,
        shows_actual_start=True,
    ),
}
