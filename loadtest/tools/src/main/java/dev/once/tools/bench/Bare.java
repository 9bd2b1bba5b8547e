package dev.once.tools.bench;

import java.io.IOException;
import java.util.Map;

/** The compiler with no cache. */
record Bare(Workspace work, String compiler) implements Tool {
  static final String NAME = "bare";

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public String version() throws IOException {
    return work.version(compiler);
  }

  @Override
  public String launcher() {
    return "";
  }

  @Override
  public Map<String, String> variables() {
    return Map.of();
  }

  @Override
  public void zeroCounts() {}

  @Override
  public Outcomes counts() {
    return Outcomes.NONE;
  }
}
