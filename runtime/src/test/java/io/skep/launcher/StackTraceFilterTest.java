package io.skep.launcher;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class StackTraceFilterTest {
  private final ByteArrayOutputStream terminal = new ByteArrayOutputStream();
  private final List<String> log = new ArrayList<>();
  private final PrintStream stderr =
      new PrintStream(
          new StackTraceFilter(new PrintStream(terminal, true, UTF_8), log::add), true, UTF_8);

  @Test
  void showsTheMessageAndNewCausesEachTimeAndLogsTheTrace() {
    Exception failure =
        new Exception("Job aborted: no room", new Exception("no room", new Exception("disk full")));

    for (int i = 0; i < 2; i++) {
      stderr.println(failure.getMessage());
      failure.printStackTrace(stderr);
    }

    assertThat(terminal.toString(UTF_8))
        .isEqualTo("Job aborted: no room\nCaused by: java.lang.Exception: disk full\n".repeat(2));
    assertThat(log).anyMatch(line -> line.startsWith("\tat io.skep.launcher"));
  }

  @Test
  void dropsFramesInsideAMessage() {
    stderr.println("Lost task: café\n\tat a.B.c(B.java:1)\n\t... 3 more\nDriver stacktrace:");

    assertThat(terminal.toString(UTF_8)).isEqualTo("Lost task: café\n");
  }

  @Test
  void dropsARepeatedCauseInsideAMessage() {
    stderr.println("Error: no table\nCheck it\nCaused by: a.B: no table\nCheck it\nClosing");

    assertThat(terminal.toString(UTF_8)).isEqualTo("Error: no table\nCheck it\nClosing\n");
  }

  @Test
  void drawsTheProgressBarAtOnce() {
    stderr.print("\r[Stage 0:>  ]\r");

    assertThat(terminal.toString(UTF_8)).isEqualTo("\r[Stage 0:>  ]\r");
  }
}
