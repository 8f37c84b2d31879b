from collections import namedtuple

import numpy as np

from tadef_ros.studies.engine.tables import records_of


def test_a_whole_number_has_room_for_an_address_where_numpy_gives_it_32_bits():
    first = namedtuple("Record", "entry")(np.int32(0))
    assert records_of([first, first._replace(entry=2**47)], [1, 1])["entry"].tolist() == [0, 2**47]
