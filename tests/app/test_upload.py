from ess_app.views.sidebar.upload import UploadButton
from ess_core.data.files import InputFile


def send(sizes, *chunks):
    received, complaints = [], ["An old complaint."]
    button = UploadButton(received.extend, complaints.append, limit=10, advice="Split it.")
    button._handle_msg({"step": "begin", "names": ["a.csv", "b.csv"], "sizes": sizes})
    for index, data in chunks:
        button._handle_msg({"step": "chunk", "index": index, "data": data})
    button._handle_msg({"step": "end"})
    return received, complaints[-1]


def test_chunks_are_joined_and_an_empty_file_arrives_too():
    assert send([6, 0], (0, b"abc"), (0, b"def")) == (
        [InputFile("a.csv", b"abcdef"), InputFile("b.csv", b"")],
        "",
    )


def test_too_much_is_refused_by_the_server():
    received, refusal = send([6, 5], (0, b"abc"))
    assert received == []
    assert "a.csv, b.csv: 11 bytes" in refusal and refusal.endswith("10 bytes. Split it.")


def test_more_than_was_announced_is_refused():
    assert send([2, 0], (0, b"abc")) == ([], "a.csv changed while it was being sent.")
