"""The small charts that a page draws for itself."""

import json

from browser import asked

from vivax_mda.report.page import environment

OVERLAPS = """
    const overlaps = [], labels = [];
    for (const svg of document.querySelectorAll("svg")) {
        const texts = [...svg.querySelectorAll("text")];
        labels.push(texts.length);
        texts.forEach((one, index) => texts.slice(index + 1).forEach((other) => {
            const [a, b] = [one.getBoundingClientRect(), other.getBoundingClientRect()];
            if (a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom)
                overlaps.push([one.textContent, other.textContent]);
        }));
    }
    return {overlaps, labels};
"""


def test_the_backtests_scatter_has_room_for_its_labels(tmp_path):
    page = environment().from_string(
        """<style>{% include "style.css" %}</style><div class="charts">
        {% for each in charts %}<figure data-against="{{ each }}"></figure>{% endfor %}</div>
        <script>{% include "charts.js" %} drawCharts(document);</script>"""
    )
    charts = [json.dumps({"points": [[1, 2, 1]], "highest": 10**power}) for power in range(1, 7)]
    seen = asked(page.render(charts=charts), OVERLAPS, tmp_path)
    assert len(seen["labels"]) == len(charts)
    assert min(seen["labels"]) >= 8
    assert seen["overlaps"] == []
