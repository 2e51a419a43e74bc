"""Where a replay stands, and whether it is moving."""

from dataclasses import dataclass

# After a stall, or a visit to another tab, a replay goes on from where it was last seen.
_LONGEST_SKIP_SECONDS = 1.0


@dataclass
class Playhead:
    """The place in a replay. It follows the time, so a slow browser skips frames and does not take longer."""

    last: int = 0
    seconds: float = 1.0  # for all of the frames
    is_playing: bool = False
    position: float = 0.0

    @property
    def frame(self) -> int:
        return int(self.position)

    def seek(self, frame: int) -> None:
        """Pause at this frame, or at the nearest that there is."""
        self.position, self.is_playing = min(max(frame, 0), self.last), False

    def play(self) -> None:
        """Play on, or from the start if the end has been reached."""
        self.position, self.is_playing = 0 if self.frame == self.last else self.frame, True

    def advance(self, elapsed: float) -> None:
        if self.is_playing:
            ahead = self.last * min(elapsed, _LONGEST_SKIP_SECONDS) / self.seconds
            self.position = min(self.position + ahead, self.last)
            self.is_playing = self.position < self.last
