#!/usr/bin/python3
"""Prints the first samples of a RAW10 dump: samples.py DUMP WIDTH HEIGHT."""

import struct
import sys

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402


def first_samples(dump: str, width: int, height: int) -> tuple[int, ...]:
    pipeline = Gst.parse_launch(
        f'filesrc location="{dump}" ! rawbayerparse format=rggb10p width={width} height={height} ! '
        "bayerunpack ! appsink name=sink max-buffers=1"
    )
    pipeline.set_state(Gst.State.PLAYING)
    try:
        outcome = pipeline.get_bus().timed_pop_filtered(
            Gst.CLOCK_TIME_NONE, Gst.MessageType.ASYNC_DONE | Gst.MessageType.ERROR
        )
        if outcome.type == Gst.MessageType.ERROR:
            sys.exit(outcome.parse_error()[0].message)
        sample = pipeline.get_by_name("sink").emit("pull-sample")
        return struct.unpack("<4H", sample.get_buffer().extract_dup(0, 8))
    finally:
        pipeline.set_state(Gst.State.NULL)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    Gst.init(None)
    print(*first_samples(sys.argv[1], int(sys.argv[2]), int(sys.argv[3])))
