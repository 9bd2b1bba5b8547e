package dev.once.tools.bench;

import com.google.errorprone.annotations.FormatMethod;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** The speed-ups of one run as an SVG: a bar for each, from 1, on a logarithmic axis. */
final class Plot {
  private static final int WIDTH = 860;
  private static final int ROW = 22;

  /** Where a ratio of 1 is, and how far each doubling goes. */
  private static final int EVEN = 660;

  private static final int DOUBLING = 70;

  private record Bar(String label, double speedUp) {}

  private final List<Bar> bars = new ArrayList<>();

  void add(String label, double speedUp) {
    bars.add(new Bar(label, speedUp));
  }

  String toSvg() {
    int bottom = 30 + ROW * bars.size();
    StringBuilder svg =
        new StringBuilder(
            format(
                "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' font-family='sans-serif' font-size='12'>%n",
                WIDTH, bottom + 26));
    svg.append("<rect width='100%' height='100%' fill='white'/>\n");
    svg.append(
        format(
            "<text x='%d' y='18' text-anchor='middle' font-weight='bold'>Once's speed, as a multiple of the peer's</text>%n",
            EVEN));
    for (String tick : List.of("0.25", "0.5", "1", "2", "4")) {
      svg.append(
          format(
              "<path d='M%.0f 28V%d' stroke='#ccc'/><text x='%1$.0f' y='%d' text-anchor='middle'>%s</text>%n",
              place(Double.parseDouble(tick)), bottom, bottom + 16, tick));
    }
    for (int row = 0; row < bars.size(); row++) {
      Bar bar = bars.get(row);
      int top = 32 + ROW * row;
      double end = place(bar.speedUp());
      svg.append(
          format(
              "<text x='10' y='%d'>%s</text>",
              top + 12, bar.label().replace("&", "&amp;").replace("<", "&lt;")));
      svg.append(
          format(
              "<rect x='%.1f' y='%d' width='%.1f' height='15' fill='%s'/>",
              Math.min(EVEN, end), top, Math.abs(end - EVEN), end < EVEN ? "#c2570c" : "#1f6fb2"));
      svg.append(
          format(
              "<text x='%.0f' y='%d'>%.2f</text>%n",
              Math.max(EVEN, end) + 5, top + 12, bar.speedUp()));
    }
    return svg.append("</svg>\n").toString();
  }

  private static double place(double ratio) {
    return EVEN + DOUBLING * Math.log(ratio) / Math.log(2);
  }

  @FormatMethod
  private static String format(String form, Object... values) {
    return String.format(Locale.ROOT, form, values);
  }
}
