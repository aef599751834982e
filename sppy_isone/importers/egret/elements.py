"""The elements of an Egret file, by type."""

from sppy_isone.importers.json_fields import Fields


def in_service(elements: Fields, element_type: str) -> list[Fields]:
    kept = []
    for element in elements.members(element_type).values():
        if isinstance(element.raw("in_service"), dict):
            element.assumed("in_service is a series, which Egret takes for true in every hour")
        elif not element.flag("in_service", default="in_service" not in element.content):
            # Egret takes a null for false.
            element.assumed(f"each {element_type} that is out of service is left out")
            continue
        kept.append(element)
    return kept
