"""axe-core, which `python run.py test` installs from npm."""

from support.outside import ROOT, unavailable

_AXE = ROOT / "node_modules/axe-core/axe.min.js"
_RUN = """async context => {
    // A colour that is changing, with the theme or an opened fold, would be measured half way.
    await new Promise(requestAnimationFrame);
    const ends = each => each.effect.getComputedTiming().endTime < Infinity;
    const changing = document.getAnimations().filter(ends);
    changing.forEach(each => each.finish());
    return (await axe.run(context, {resultTypes: ["violations"]})).violations;
}"""


def serious_violations(page, include="html", exclude=None):
    """A line for each serious or critical fault in the page, or in the part that selectors give."""
    if not _AXE.exists():
        unavailable("needs axe-core: run `npm ci`")
    if not page.evaluate("'axe' in window"):
        page.evaluate(_AXE.read_text(encoding="utf-8"))
    found = page.evaluate(_RUN, {"include": [include], "exclude": [exclude] if exclude else []})
    return [
        f"{rule['id']}: {node['html'][:120]} {' '.join(node['failureSummary'].split())[:300]}"
        for rule in found
        for node in rule["nodes"]
        if node["impact"] in ("serious", "critical")
    ]
