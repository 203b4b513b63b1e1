"""Arrays cross the interface whatever NumPy's structures look like, or the import fails."""
from pathlib import Path

from conftest import python

DRAW = """
import hashlib, pucchsim
from conftest import FORMAT0, correlate
link = pucchsim.Link(FORMAT0)
batch = link.draw(100, 0)
for array in (batch.received, batch.payload, batch.slot, batch.candidates, *link.receive(batch)):
    print(array.strides, hashlib.md5(array.tobytes()).hexdigest())
print(pucchsim.run(FORMAT0, {"receiver.dtx_to_ack": "off"}, receiver=correlate).curves)
"""


def test_dtypes_in_the_layout_of_numpy_2_change_nothing():
    assert python("-c", Path(__file__).with_name("numpy2_layout.py").read_text() + DRAW) == python("-c", DRAW)


def test_the_import_fails_if_arrays_come_back_wrong():
    assert "cannot exchange arrays with NumPy" in python("-c", """
import importlib, numpy, pucchsim
sound = pucchsim._core.round_trip
pucchsim._core.round_trip = lambda values: [numpy.broadcast_to(array[:1], 3) for array in sound(values)]
try:
    importlib.reload(pucchsim)
except ImportError as error:
    print(error)
""")
