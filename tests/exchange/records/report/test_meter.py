from outcry.records.report.builder import ReportBuilder
from outcry.records.report.meter import Meter


def test_programs_can_import_the_builder_as_meter():
    assert Meter is ReportBuilder
