"""The elements of an Egret file, by type."""

from sppy_isone.importers.json_fields import Fields
from sppy_isone.importers.log import ImportLog


class Elements:
    def __init__(self, elements: Fields, log: ImportLog) -> None:
        self._elements, self._log = elements, log

    def names(self, element_type: str) -> set[str]:
        """In service or not."""
        return set(self._elements.section(element_type))

    def in_service(self, element_type: str) -> dict[str, Fields]:
        kept = {}
        for name, element in self._elements.section(element_type).items():
            if isinstance(element.raw("in_service"), dict):
                self._log.assumed("in_service is a series, which Egret takes for true in every hour", name)
            elif not element.flag("in_service", default="in_service" not in element.content):
                # Egret takes a null for false.
                self._log.assumed(f"each {element_type} that is out of service is left out", name)
                continue
            kept[name] = element
        return kept
