"""One command's work on a campaign: its runs, then its examples, then the summary."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from msgspec.structs import replace

from torus_swarm.coordinator.trace import TRACE_NAME
from torus_swarm.deploy.hosts.roster import parse_host_loss
from torus_swarm.deploy.stress.adversaries import OwnAdversaries
from torus_swarm.deploy.stress.algorithms import NamedProxy, save_algorithms, saved_names
from torus_swarm.deploy.stress.campaign import CAMPAIGN_NAME, Campaign, saved_in, with_copies
from torus_swarm.deploy.stress.dispatch import Dispatcher, PooledRuns, RunExecutor
from torus_swarm.deploy.stress.examples import first_failures, shrink_run
from torus_swarm.deploy.stress.hosted import HostedRuns
from torus_swarm.deploy.stress.matrix import Matrix
from torus_swarm.deploy.stress.scouting import Scouting
from torus_swarm.deploy.stress.summary import StressResult, summarise
from torus_swarm.errors import InputError
from torus_swarm.files.folders import refuse_to_overwrite, save, save_copies
from torus_swarm.files.logbook import LOGBOOK_NAME, read_logbook
from torus_swarm.files.results import RESULTS_NAME, read_results, start_results
from torus_swarm.files.settings import to_toml
from torus_swarm.files.textfile import is_file
from torus_swarm.files.units import parse_seconds
from torus_swarm.runtime import clock
from torus_swarm.runtime.capacity import default_workers
from torus_swarm.runtime.workers import Pool
from torus_swarm.usercode.loading import environment_of, inputs_of
from torus_swarm.usercode.reading import add_reads, changed_files
from torus_swarm.usercode.remote_inputs import open_pool_for

RUNS_A_CORE = 3
"""How many small swarms share a core. Each mostly waits, on delays and faults."""
_OWN_NAMES = CAMPAIGN_NAME, RESULTS_NAME, LOGBOOK_NAME, "failures", "shrunk"
_MOST_ROBOTS_OF_A_SMALL_SWARM = 30
_SECONDS_TO_SHRINK = 15
_SECONDS_BETWEEN_SAVES = 2


class CampaignSession:
    """The steps of one `stress` command, on a new campaign or on one that is resumed.

    `stress` calls `load_algorithms`, `open_folder`, `make_runs` and `conclude`, in this order.
    """

    def __init__(
        self,
        campaign: Campaign,
        proxies: list[NamedProxy],
        adversaries: OwnAdversaries,
        folder: Path,
        show: Callable[[str], None],
    ) -> None:
        self._campaign = replace(campaign, names=[proxy.name for proxy in proxies])
        self._proxies, self._folder, self._show = proxies, folder, show
        shrink = campaign.shrink
        self._seconds_to_shrink = (
            _SECONDS_TO_SHRINK if shrink is None else parse_seconds(str(shrink))
        )
        self._adversaries = adversaries
        self._settings_to_save, self._copies = with_copies(self._campaign.without_session_settings)
        self._refuse_clashes()
        self._matrix = Matrix(campaign, proxies, adversaries.sources)
        if self._matrix.roster and campaign.cluster:
            raise InputError(
                "--cluster makes each run on one worker, and hosts share each run. Give only one."
            )
        self._logbook = read_logbook(folder)

    def runners(self) -> AbstractContextManager[Pool]:
        """Open the pool of workers that make and audit the real runs."""
        cluster, workers = self._campaign.cluster, self._campaign.workers
        is_small = self._matrix.sizes[-1].robots <= _MOST_ROBOTS_OF_A_SMALL_SWARM
        if is_small and workers is None and not cluster:
            workers = RUNS_A_CORE * default_workers()
        return open_pool_for(self._proxies[0].source, cluster, workers)

    @contextmanager
    def runner(self, pool: Pool) -> Iterator[RunExecutor]:
        """Connect to the campaign's hosts, if it has any. Otherwise `pool` makes the runs."""
        if not (roster := self._matrix.roster):
            yield PooledRuns(pool)
            return
        policy = parse_host_loss(self._campaign.on_host_loss)
        with HostedRuns(roster, policy, pool, self._folder) as hosted:
            self._matrix.use_hosts(hosted.hosts)
            yield hosted

    def searchers(self) -> AbstractContextManager[Pool]:
        """Open a pool of workers for scouting or shrinking, with at most one for each core."""
        cluster, workers = self._campaign.cluster, self._campaign.workers
        if workers and not cluster:
            workers = min(workers, default_workers())
        return open_pool_for(self._proxies[0].source, cluster, workers)

    def load_algorithms(self, runners: Pool, are_copies: bool) -> None:
        """Refuse to go on with algorithms that now read something else than they did.

        Saved copies bring their data, so the originals may be gone.
        """
        logbook = self._logbook
        changes = [
            path for path in changed_files(logbook.files_read) if is_file(path) or not are_copies
        ]
        for proxy in self._proxies:
            pool = runners.apart(proxy.source)
            add_reads(logbook.files_read, pool.call(inputs_of, proxy.source))
            environment = pool.call(environment_of, proxy.source)
            if logbook.environments.setdefault(proxy.name, environment) != environment:
                changes.append("an environment variable")
        if changes:
            raise InputError(
                f"The campaign in {self._folder} rests on {changes[0]}, which has changed. Restore"
                " it, or give --out a new folder."
            )

    def open_folder(self) -> None:
        """Save the settings and the copies of users' files, and begin results.csv and the
        logbook.
        """
        folder, proxies = self._folder, self._proxies
        self._refuse_clashes()
        references = save_algorithms(proxies, folder, self._logbook.files_read)
        to_save = replace(self._settings_to_save, algorithm=references)
        save_copies(folder, self._copies)
        self._adversaries.save()
        save(folder / CAMPAIGN_NAME, to_toml(to_save))
        start_results(folder, proxies[0].name)
        if not self._campaign.robot_command:
            self._logbook.rules = {each.name: list(each.declaration.rules) for each in proxies}
        self._logbook.save(folder)

    def make_runs(self, runner: RunExecutor, searchers: Pool, deadline: float) -> None:
        """Make and record runs until all are done, the deadline passes, or `fail_fast` applies."""
        campaign, earlier = self._campaign, read_results(self._folder)
        scouting = Scouting(
            campaign, self._proxies, self._matrix, searchers, self._logbook, runner.size
        )
        dispatcher = Dispatcher(self._matrix, scouting, runner, self._folder, earlier)
        verdicts, saved_at = Counter(row.verdict for row in earlier), clock.now()
        self._show_progress(verdicts)
        try:
            for trial in dispatcher.trials(campaign.runs, deadline):
                self._note_reads(trial.files_read)
                dispatcher.record(trial)
                if isinstance(runner, HostedRuns):
                    self._matrix.hosts = runner.hosts  # One may have been given up.
                row = trial.row
                verdicts[row.verdict] += 1
                self._show_progress(verdicts)
                if campaign.fail_fast and (row.blames_algorithm or row.audit != "passed"):
                    return
                if clock.now() > saved_at + _SECONDS_BETWEEN_SAVES:
                    self._logbook.save(self._folder)
                    saved_at = clock.now()
        finally:
            self._logbook.unfinished = dispatcher.unfinished
            self._logbook.save(self._folder)
        if dispatcher.unfinished:
            warnings.warn(
                "The budget ran out during runs, which are left out. Raise --budget, or resume.",
                stacklevel=1,
            )

    def conclude(self) -> StressResult:
        """Shrink a failure of each cause, in equal shares of the time, and return the summary."""
        rows, sources = read_results(self._folder), {e.name: e.source for e in self._proxies}
        can_shrink = self._seconds_to_shrink and not self._campaign.robot_command
        firsts = first_failures(rows, self._logbook.shrunk) if can_shrink else []
        for row in firsts:
            self._show(f"shrinking run {row.run}: {row.cause}")
            seconds = self._seconds_to_shrink / len(firsts)
            # A search that is cut short leaves its workers busy, so each gets new ones.
            with self.searchers() as pool:
                example = shrink_run(row, sources[row.algorithm], self._folder, pool, seconds)
            if example:
                self._logbook.shrunk.append(example)
                self._logbook.save(self._folder)
        return summarise(self._folder)

    def _refuse_clashes(self) -> None:
        """Refuse to begin a new campaign in a folder that holds a run, or a file that we write."""
        if not saved_in(self._folder):
            copies = [*saved_names(self._proxies), *self._adversaries.saved_names, *self._copies]
            refuse_to_overwrite(self._folder, [*_OWN_NAMES, *copies, TRACE_NAME])

    def _note_reads(self, digests: dict[str, str]) -> None:
        """Record and copy the data files that a run's algorithm has read, if any are new."""
        if not digests.items() <= self._logbook.files_read.items():
            add_reads(self._logbook.files_read, digests)
            save_algorithms(self._proxies, self._folder, digests)
            self._logbook.save(self._folder)

    def _show_progress(self, verdicts: Counter[str]) -> None:
        runs = self._campaign.runs
        planned = f" of {runs * len(self._proxies):,}" if runs else ""
        counted = ", ".join(f"{verdict} {count:,}" for verdict, count in verdicts.items())
        line = f"{verdicts.total():,}{planned} runs: {counted}"
        if schedules := sum(record.schedules for record in self._logbook.scouted.values()):
            line += f"; {schedules:,} schedules scouted"
        self._show(line)
