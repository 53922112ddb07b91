import gzip

from playwright.sync_api import expect

from tests.browser.harness import ROOT, acks, press, saved_in, upload, visit


def test_an_ambiguous_file_asks_and_takes_the_answer(page, server):
    upload(
        visit(page, server.welcome("your_data")), "days.csv", b"date,count\n01/02/2024,4\n02/02/2024,5\n03/02/2024,6\n"
    )
    press(page, "Day, month, year")
    expect(page.locator(".dv-notice").first.first).to_contain_text("3 steps, 15 requests")


def test_a_doubt_stands_apart_and_its_buttons_show_text_as_text(page, server):
    label = "**b** :smile: [c](d) $e$ <i>"
    rows = "".join(f"10:0{minute},a,{3 - minute}\n10:0{minute},{label},10\n" for minute in range(4))
    upload(visit(page, server.welcome("your_data")), "hosts.csv", f"time,host,requests\n{rows}".encode())
    expect(page.locator(".dv-info").first.first).to_contain_text("4 steps, 46 requests")
    expect(page.locator(".dv-warning").first).to_contain_text('2 series in column B ("host"), which were added up')
    expect(page.locator(".dv-outcome")).to_contain_text(["46 requests", "6 requests", "40 requests"])
    press(page, f"Only {label}")
    expect(page.locator(".dv-notice").first.first).to_contain_text("4 steps, 40 requests")
    expect(page.get_by_text("Please check")).to_have_count(0)


def test_a_long_read_can_be_stopped(page, server):
    lines = gzip.compress(b'{"time": 1700000000.5}\n' * 2_000_000)
    visit(page, server.welcome("your_data")).locator("input[type=file]").first.set_input_files(
        {"name": "long.jsonl.gz", "mimeType": "application/gzip", "buffer": lines}
    )
    expect(page.get_by_text("Reading the file…")).to_be_visible()
    page.locator(".st-key-do-stop-read-arrivals button").click()
    expect(page.get_by_text("Stopped: reading the file.")).to_be_visible()


def test_a_capture_shows_its_receiver_and_the_link_keeps_the_lane(page, server):
    capture = (ROOT / "dapviz" / "lab" / "receiver" / "loopback.pcap").read_bytes()
    upload(visit(page, server.welcome("your_data")), "loopback.pcap", capture)
    expect(page.get_by_text("answered 22 segments with 13 acks")).to_be_visible()
    press(page, "See where it lost")
    expect(page.locator(".dv-scores")).to_contain_text("Real receiver")
    assert acks(page, "receiver") == saved_in(page).view["receiver.acks"]
