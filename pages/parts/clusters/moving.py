"""What the Clusters page shows while its threshold moves. Merging is quick, so this is exact."""

from collections.abc import Callable, Hashable
from dataclasses import replace

from modalcore.present.blocks import Chart
from modalcore.present.clusters.figures import near_misses
from modalcore.present.clusters.presenter import ClustersPresenter
from pages.common.controls.live import Frame


def merging_frames(shown: ClustersPresenter) -> Callable[[float], Frame]:
    """The frame at any threshold. Thresholds that merge the same peaks share one picture."""
    seen: dict[Hashable, tuple[Chart, str]] = {}

    def frame_at(threshold: float) -> Frame:
        merged = replace(shown, result=shown.result.remerge(threshold))
        key = len(merged.result.modes), tuple(near_misses(merged.result))
        if key not in seen:
            seen[key] = merged.chart(shown.step), merged.answer
        chart, answer = seen[key]
        texts = {"answer": answer, "support_text": merged.merging}
        if merged.peaks:
            texts["test_text"] = "Let go to set this beside the test of the number of peaks."
        return Frame([chart], texts)

    return frame_at
