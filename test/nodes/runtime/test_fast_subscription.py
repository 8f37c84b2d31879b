import struct
from operator import attrgetter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rclpy.serialization import serialize_message

from tadef_ros.msg import AccelerationCommand, AgentState, SharedAcceleration
from tadef_ros.nodes.runtime import fast_subscription
from tadef_ros.nodes.runtime.publishers import RELIABLE

NUMBER, FLAG = st.floats(allow_nan=False), st.booleans()
SECONDS, FRACTION = st.integers(-(2**31), 2**31 - 1), st.integers(0, 10**9 - 1)
TEXT = st.text("fieldé/", max_size=9)
HEADER = {
    "header.frame_id": st.just("field") | TEXT,
    "header.stamp.nanosec": FRACTION,
    "header.stamp.sec": SECONDS,
}
FIELDS = {
    AgentState: {"start.sec": SECONDS, "synchronous": FLAG, "x": NUMBER, "vy": NUMBER},
    AccelerationCommand: {"fault": st.just("") | TEXT, "acceleration": NUMBER, "shared": FLAG},
    SharedAcceleration: {"delivered": FLAG, "sent.nanosec": FRACTION, "acceleration": NUMBER},
}


def serialised(kind, values):
    message = kind()
    for name, value in values.items():
        parent, _, leaf = name.rpartition(".")
        setattr(attrgetter(parent)(message) if parent else message, leaf, value)
    return serialize_message(message)


@pytest.mark.parametrize("kind", FIELDS)
@given(data=st.data())
def test_it_reads_whatever_rclpy_wrote(kind, data):
    values = data.draw(st.fixed_dictionaries(HEADER | FIELDS[kind]))
    assert fast_subscription.decoder(kind, list(values))(serialised(kind, values)) == tuple(
        values.values()
    )


@pytest.mark.parametrize("kind", FIELDS)
def test_our_usual_messages_are_never_built(kind, monkeypatch):
    monkeypatch.delattr(fast_subscription, "deserialize_message")
    values = {"header.frame_id": "field", "header.stamp.sec": 7}
    assert fast_subscription.decoder(kind, list(values))(serialised(kind, values)) == ("field", 7)


def test_a_big_endian_message_is_read_too():
    data = struct.pack(">4xiII6s?xiI4xd", 7, 8, 6, b"field", True, 0, 0, -2.5)
    assert fast_subscription.decoder(SharedAcceleration, ["header.stamp.sec", "acceleration"])(
        data
    ) == (
        7,
        -2.5,
    )


def test_a_message_that_is_cut_short_is_passed_over(graph):
    heard = []
    fast_subscription.listen(
        graph.node, AgentState, "state", ["x"], lambda *values: heard.append(values)
    )
    publisher = graph.node.create_publisher(AgentState, "state", RELIABLE)
    graph.until(publisher.get_subscription_count)
    whole = serialised(AgentState, {"header.frame_id": "field", "header.stamp.sec": 2, "x": 3.0})
    publisher.publish(whole[:-16])
    publisher.publish(whole)
    assert graph.until(lambda: heard) == [(2_000_000_000, 3.0)]
