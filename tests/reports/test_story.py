import pytest

from torus_swarm.coordinator.trace import CutTraceWarning, find_trace
from torus_swarm.reports.story import read_story


def story_of(folder):
    return read_story(find_trace(folder))


def rules(story):
    return [cycle.rule for cycle in story.cycles if cycle.outcome == "move"]


def stale_looks(story):
    return [(cycle.look, cycle.stale_from) for cycle in story.cycles if cycle.stale_from]


def fault(name, robot, **fields):
    return {"event": "fault", "fault": name, "robot": robot, "t": 0.012} | fields


def test_each_move_gets_its_look_its_staleness_and_its_rule(write_run):
    story = story_of(write_run())
    assert [(move.look, move.event) for move in story.changes] == [(1, 3), (2, 4), (5, 6)]
    assert stale_looks(story) == [(2, 3)]
    assert rules(story) == ["Align/close-in", "Align/close-in", "C_sp-3/join-max"]
    marks = [("ℓ_max", 1, None), ("ℓ_target", 2, None), ("v_target", 2, 0)]
    assert [(p.since, p.kind, [mark[:3] for mark in p.marks]) for p in story.phases] == [
        (0, "C_ls", marks),
        (5, "C_sp-3", marks),
        (7, "C_sp-4", marks[:1]),
    ]


def test_a_round_happens_at_once_and_nothing_in_it_is_stale(write_rounds):
    story = story_of(write_rounds())
    assert (story.rounds, stale_looks(story)) == ([(0, 4), (5, 8)], [])
    assert [(c.look, c.event, c.kind) for c in story.changes] == [
        (0, 4, "light"),
        *[(0, 4, "move")] * 2,
        *[(5, 8, "move")] * 2,
    ]


def test_half_a_round_changes_nothing(write_rounds):
    story = story_of(write_rounds(cut=-1))
    assert story.rounds == [(0, 4)]
    assert {change.event for change in story.changes} == {4}
    assert [cycle.outcome for cycle in story.cycles[2:]] == ["open", "open"]


def test_a_released_synchronous_trace_is_told_in_rounds(write_run):
    story = story_of(write_run(adversary="exhaustive ssync"))
    assert story.rounds == [(1, 4), (5, 6)]
    assert not stale_looks(story)


def test_every_move_of_a_real_run_has_a_rule(real_run):
    story = story_of(real_run.run_dir)
    assert len(story.changes) == real_run.moves
    assert all(rules(story))
    assert (
        sum(bool(c.stale_from) for c in story.cycles if c.outcome == "move") == real_run.stale_moves
    )
    assert story.phases[-1].kind == "gathered"


@pytest.mark.parametrize("header", [{"algorithm": "mine.py:decide"}, {"torus": [6, 6]}])
def test_no_rules_or_marks_where_the_protocol_does_not_speak(write_run, header):
    story = story_of(write_run(**header))
    assert rules(story) == [None, None, None]
    assert story.phases == [(0, None, None, ())]


def test_a_byzantine_robot_follows_no_rule(write_run, events):
    story = story_of(write_run([fault("byzantine", 1, moves=1), *events]))
    assert rules(story) == [None, "Align/close-in", "C_sp-3/join-max"]


def test_a_displaced_robot_keeps_the_rule_of_its_look(write_run, events):
    move = {"event": "move", "robot": 1, "from": [4, 0], "to": [4, 5], "t": 0.02}
    story = story_of(write_run([events[1], fault("displace", 1, to=[4, 0]), move]))
    displacement, _ = story.changes
    assert (displacement.origin, displacement.to, displacement.look) == ((1, 2), (4, 0), None)
    assert (stale_looks(story), rules(story)) == ([(0, 1)], ["Align/close-in"])


def test_a_misread_look_is_explained_as_it_was_seen(write_run, events):
    look = {"event": "look", "robot": 3, "misread": [1, 1], "t": 0}
    start = [[1, 0], [1, 5], [1, 5], [2, 0]]
    assert rules(story_of(write_run([look, events[-1]], start=start))) == ["C_sp-3/join-max"]


def test_a_lone_robot_may_misread_itself_away(write_run):
    look = {"event": "look", "robot": 0, "misread": [0, 0], "t": 0}
    (cycle,) = story_of(write_run([look], start=[[0, 0]])).cycles
    assert cycle.misread == (0, 0)


def test_every_look_gets_an_outcome(write_run):
    looks = [{"event": "look", "robot": robot, "t": 0.01} for robot in range(4)]
    rejoin = {"event": "join", "robot": 1, "host": "b", "pid": 2}
    stay = {"event": "stay", "robot": 0, "t": 0.011}
    story = story_of(write_run([*looks, stay, rejoin, fault("crash", 2)]))
    assert [cycle.outcome for cycle in story.cycles] == ["stay", "lost", "lost", "open"]
    assert story.times == sorted(story.times)


def test_a_cut_last_line_is_left_out_with_a_warning(write_run):
    trace = find_trace(write_run())
    trace.write_bytes(trace.read_bytes()[:-9])
    with pytest.warns(CutTraceWarning):
        assert len(read_story(trace).changes) == 2
