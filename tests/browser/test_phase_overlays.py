def test_overlays_are_drawn_and_explained(dashboard):
    dashboard.show({"tab": "phase", "model": "fear-effect"})
    overlays = {"2-cycle saddle", "unstable manifold", "det J = 0"}
    assert not overlays & set(dashboard.legend("portrait"))

    dashboard.type("phase.period", 2)
    dashboard.tick("phase.manifolds")
    dashboard.tick("phase.critical")
    assert overlays <= set(dashboard.legend("portrait"))

    dashboard.type("param.b", 5)
    assert "No cycle of period 2" in dashboard.text("overlays")

    dashboard.type("phase.period", 2.5, state="stale")
    assert "whole number from 1 to 32" in dashboard.field("phase.period").inner_text()
