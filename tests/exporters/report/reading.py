"""Reading a report's tables in the browser."""


def table(page, selector):
    script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
    return page.locator(f"{selector} tbody tr").evaluate_all(script)


def columns(page, selector):
    headings = page.locator(f"{selector} thead th").all_text_contents()
    return dict(zip(headings, map(list, zip(*table(page, selector), strict=True)), strict=True))
