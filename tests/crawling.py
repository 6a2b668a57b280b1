"""Follow the links of the pages in a phone's tab, and collect what a user would stumble on."""

import html
import re
from urllib.parse import parse_qsl, urlsplit

_READ = """() => {
  document.querySelectorAll("details").forEach((fold) => (fold.open = true));
  const root = document.documentElement;
  return {
    text: document.body.innerText,
    overflow: root.scrollWidth - root.clientWidth,
    links: [...document.querySelectorAll("a[href]")].map((link) => link.href),
  };
}"""
_STUMBLES = re.compile(
    r"\b[a-z]+(?:_[a-z0-9]+)*_(?:m|ms|kw|kwh|m3|deg|seconds|id)\b"  # an input's raw name
    r"|\bwindchain [a-z]+|(?<!\S)--[a-z]+|`"  # a command or a flag
    r"|(?<![\d.,])\b1 (?:day|hour|minute|month|year|job|site|value|step|period|turbine)s\b"
)


def raw_names(markup):
    """The names like `Jensen_1983` or `hub_height_m`, and the code, that a reader of HTML sees."""
    markup = re.sub(r"(?s)<(style|script)\b.*?</\1>", "", markup)
    shown = re.sub(r'\bplaceholder="([^"]*)"', r">\1<", markup)
    text = html.unescape(re.sub("<[^>]*>", " ", shown))
    return {
        *re.findall(r"\w+_\w+|IEA37\w+|`\w+`|\w+\[\d+]", text),
        *re.findall("<code>.*?<", markup),
    }


def shape(url):
    """What the links to pages of one sort share: the path, and the names in the query."""
    parts = urlsplit(url)
    path = re.sub(r"\w+/comparison/", "comparison/", parts.path)  # Every pair would be too many.
    path = re.sub(r"/turbines/(?!own$)[^/]+$", "/turbines/listed", path)
    return path, frozenset(name for name, _ in parse_qsl(parts.query))


def crawl(page, start, skip, look=lambda page: None):
    """The paths that were reached from `start`, and the faults. `skip` matches links to leave."""
    waiting, seen, faults = [start], {shape(start)}, []
    while waiting:
        url = waiting.pop()
        is_file = "/v1/" in url or url.endswith((".csv", ".json"))
        answer = page.request.get(url) if is_file else page.goto(url)
        if answer.status != 200:
            faults.append((url, answer.status))
        if is_file:
            continue
        look(page)
        read = page.evaluate(_READ)
        faults += [(url, words) for words in sorted(set(_STUMBLES.findall(read["text"])))]
        if read["overflow"] > 0:
            faults.append((url, f"{read['overflow']} px too wide"))
        for link in (one.partition("#")[0] for one in read["links"]):
            if link.startswith("data:") or shape(link) in seen or re.search(skip, link):
                continue
            seen.add(shape(link))
            if link.startswith(start):
                waiting.append(link)
            else:
                faults.append((url, f"leaves the service for {link}"))
    return {path for path, _ in seen}, faults
