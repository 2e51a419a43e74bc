from ess_app.session.gate import TURN_SECONDS, Gate, Job, queue_message


class Work:
    def __init__(self, gate):
        self.busy = self.started = False
        self.ticket = gate.submit(Job(self.start, self.stop, lambda: self.busy))

    def start(self):
        self.busy = self.started = True

    def stop(self):
        self.busy = False


def test_without_a_limit_everything_starts_at_once():
    gate = Gate()
    assert all(Work(gate).busy for _ in range(20))


def test_jobs_past_the_limit_start_in_order_of_arrival():
    gate = Gate(2)
    works = [Work(gate) for _ in range(5)]
    assert [work.ticket.position for work in works] == [0, 0, 1, 2, 3]
    works[1].stop()
    gate.advance()
    assert [work.busy for work in works] == [True, False, True, False, False]
    assert queue_message(works[4].ticket.position).endswith("1 run is ahead of yours.")


def test_a_job_cancelled_in_the_queue_never_starts():
    gate = Gate(1)
    first, second, third = (Work(gate) for _ in range(3))
    second.ticket.cancel()
    first.ticket.cancel()
    gate.advance()
    assert (first.busy, second.started, third.busy) == (False, False, True)


def test_a_long_job_gives_way_only_while_another_waits():
    now = [0.0]
    gate = Gate(2, clock=lambda: now[0])
    oldest, other = Work(gate), Work(gate)
    now[0] = 10 * TURN_SECONDS
    gate.advance()
    assert oldest.busy
    waiting = Work(gate)
    gate.advance()
    assert (oldest.busy, oldest.ticket.gave_way, other.busy, waiting.busy) == (False, True, True, True)


def test_a_job_that_cannot_start_does_not_keep_its_place(caplog):
    gate = Gate(1)
    gate.submit(Job(lambda: 1 / 0, lambda: None, lambda: False))
    assert Work(gate).busy
    assert "ZeroDivisionError" in caplog.text
