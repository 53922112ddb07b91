from playwright.sync_api import expect

from tests.browser.harness import press, upload, visit


def test_an_ambiguous_file_asks_and_takes_the_answer(page, server):
    upload(visit(page, server.link("your_data")), "days.csv", b"date,count\n01/02/2024,4\n02/02/2024,5\n03/02/2024,6\n")
    press(page, "Day, month, year")
    expect(page.locator(".dv-notice")).to_contain_text("3 steps, 15 requests")
