package io.skep.benchmarks;

import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;

/** Draws a comparison as a panel of bars for each step. Every panel starts at zero. */
final class Chart {
  /** A row of panels each for keyed writes, reads, and the other writes. */
  private static final List<Step> PANELS =
      List.of(
          Step.LARGE_UPSERT,
          Step.SMALL_UPSERT,
          Step.MERGE,
          Step.LOOKUP,
          Step.CLEAN_SCAN,
          Step.CHANGED_SCAN,
          Step.LOAD,
          Step.UPDATE,
          Step.DELETE);

  /** Skep comes first, and the floor last. */
  private static final List<Engine> BARS =
      List.of(Engine.SKEP, Engine.ICEBERG, Engine.DELTA, Engine.PARQUET);

  private static final int COLUMNS = 3;
  private static final int MARGIN = 28;
  private static final int GAP = 14;
  private static final int PADDING = 14;
  private static final int HEADING = 98;
  private static final int PANEL_WIDTH = 312;
  private static final int PANEL_HEADING = 40;
  private static final int LINE = 22;
  private static final int NOTE_LINE = 18;
  private static final int LABEL_WIDTH = 58;
  private static final int LONGEST_BAR = 176;
  private static final int WIDTH = 2 * MARGIN + COLUMNS * PANEL_WIDTH + (COLUMNS - 1) * GAP;

  /** A difference of less than this factor is within the noise of a run. */
  private static final double EVEN = 1.05;

  private static final String STYLE =
      """
      <style>
        text { font-family: -apple-system, 'Segoe UI', Helvetica, Arial, 'DejaVu Sans', sans-serif;
               font-size: 12px; fill: #57606a }
        .title { font-size: 22px; font-weight: 700; fill: #1f2328 }
        .subtitle { font-size: 13px }
        .step { font-size: 13px; font-weight: 700; fill: #1f2328 }
        .ours { font-weight: 700; fill: #1f2328 }
        .verdict { text-anchor: end }
        .faster { font-weight: 700; fill: #9a5b00 }
        .note { font-size: 11px }
      </style>
      """;

  private final ComparisonReport report;
  private final List<Engine> engines;
  private final int panelHeight;

  Chart(ComparisonReport report) {
    this.report = report;
    engines = BARS.stream().filter(report.options().engines()::contains).toList();
    panelHeight = PANEL_HEADING + LINE * engines.size() + 6;
  }

  String svg() {
    List<String> notes = report.notes();
    int notesTop = HEADING + PANELS.size() / COLUMNS * (panelHeight + GAP) + 12;
    int height = notesTop + NOTE_LINE * notes.size() + 6;
    String title = "Seconds per statement: " + report.subject();

    StringBuilder svg = new StringBuilder();
    svg.append(
        String.format(
            Locale.ROOT,
            """
            <svg xmlns="http://www.w3.org/2000/svg" role="img" width="%1$d" height="%2$d" viewBox="0 0 %1$d %2$d">
            <title>%3$s</title>
            """,
            WIDTH,
            height,
            title));
    svg.append(STYLE);
    svg.append(box(0, 0, WIDTH, height, 12, "#ffffff"));
    svg.append(text(MARGIN, 48, "title", title));
    svg.append(text(MARGIN, 73, "subtitle", subtitle()));
    for (int i = 0; i < PANELS.size(); i++) {
      int x = MARGIN + i % COLUMNS * (PANEL_WIDTH + GAP);
      int y = HEADING + i / COLUMNS * (panelHeight + GAP);
      svg.append(panel(PANELS.get(i), x, y));
    }
    for (int i = 0; i < notes.size(); i++) {
      svg.append(text(MARGIN, notesTop + NOTE_LINE * i, "note", notes.get(i)));
    }
    return svg.append("</svg>\n").toString();
  }

  private String subtitle() {
    return "Shorter is better, and each panel has its own scale."
        + (report.speedUp(Step.LOAD).isPresent()
            ? " Factors compare Skep with the faster peer."
            : "");
  }

  private String panel(Step step, int x, int y) {
    StringBuilder svg = new StringBuilder(box(x, y, PANEL_WIDTH, panelHeight, 8, "#f6f8fa"));
    svg.append(text(x + PADDING, y + 25, "step", step.toString()));
    report.speedUp(step).ifPresent(f -> svg.append(verdict(x + PANEL_WIDTH - PADDING, y + 25, f)));

    double longest =
        engines.stream()
            .flatMapToDouble(engine -> report.results().seconds(engine, step).stream())
            .max()
            .orElse(1);
    int left = x + PADDING + LABEL_WIDTH;
    int top = y + PANEL_HEADING;
    for (Engine engine : engines) {
      OptionalDouble seconds = report.results().seconds(engine, step);
      if (seconds.isPresent()) {
        String style = engine == Engine.SKEP ? "ours" : "theirs";
        int length = (int) Math.max(1, Math.round(LONGEST_BAR * seconds.getAsDouble() / longest));
        svg.append(text(x + PADDING, top + 11, style, engine.toString()));
        svg.append(box(left, top, length, 14, 2, colour(engine)));
        svg.append(
            text(left + length + 6, top + 11, style, Figures.seconds(seconds.getAsDouble())));
        top += LINE;
      }
    }
    return svg.toString();
  }

  private static String verdict(int x, int y, double speedUp) {
    if (speedUp >= EVEN) {
      return text(x, y, "verdict faster", Figures.factor(speedUp) + " faster");
    }
    return text(
        x, y, "verdict", 1 / speedUp >= EVEN ? Figures.factor(1 / speedUp) + " slower" : "even");
  }

  private static String colour(Engine engine) {
    return switch (engine) {
      case SKEP -> "#f0a202";
      case ICEBERG -> "#5b8db8";
      case DELTA -> "#5fa8a0";
      case PARQUET -> "#c4cbd3";
    };
  }

  private static String box(int x, int y, int width, int height, int radius, String colour) {
    return String.format(
        Locale.ROOT,
        "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" rx=\"%d\" fill=\"%s\"/>\n",
        x,
        y,
        width,
        height,
        radius,
        colour);
  }

  private static String text(int x, int y, String style, String content) {
    String escaped = content.replace("&", "&amp;").replace("<", "&lt;");
    return String.format(
        Locale.ROOT, "<text x=\"%d\" y=\"%d\" class=\"%s\">%s</text>\n", x, y, style, escaped);
  }
}
