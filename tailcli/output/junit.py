"""JUnit XML, which CI systems show as a list of tests."""

from collections import Counter
from xml.etree import ElementTree

from .document import Document
from .remarks import remarks
from .text import described, safe


def to_junit(document: Document) -> str:
    """A case for each gate or comparison, and one for each result that has no estimate.

    Without any gate, every result is a case, which passes if it has an estimate.
    """
    name = f"tailcli {document.command}"
    suites = ElementTree.Element("testsuites", name=name)
    suite, seen = ElementTree.SubElement(suites, "testsuite", name=name), Counter[str]()

    def case(kind: str, about: str, outcome: str, message: str) -> None:
        # CI systems follow a test by its name, so it holds no figure of the data, and is unique.
        seen[title := safe(f"{kind}: {about}")] += 1
        title += f" ({seen[title]})" * (seen[title] > 1)
        made = ElementTree.SubElement(
            suite, "testcase", classname=name.replace(" ", "."), name=title
        )
        attributes = {} if outcome == "system-out" else {"message": safe(message), "type": kind}
        if message:
            ElementTree.SubElement(made, outcome, attributes).text = safe(message)

    for verdict in document.gates:
        about = described(document.results[verdict.result])
        case(verdict.gate, about, "system-out" if verdict.passed else "failure", verdict.message)
    for result in document.leading.results:
        if result.error:
            case("estimate", described(result), "error", result.error.message)
        elif not document.gates:
            case("estimate", described(result), "system-out", "")
    if lines := [safe(remark.line) for remark in remarks(document)]:
        ElementTree.SubElement(suite, "system-err").text = "\n".join(lines)
    counted = {"tests": "testcase", "failures": "testcase/failure", "errors": "testcase/error"}
    for element in (suites, suite):
        element.attrib |= {total: str(len(suite.findall(at))) for total, at in counted.items()}
    ElementTree.indent(suites)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(suites, "unicode")}\n'
