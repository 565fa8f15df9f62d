package io.skep.launcher;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Standard error without the stack traces. Spark's shell prints a failure's message and then the
 * whole trace. The trace goes to the log instead, and of it only a cause that says something new is
 * shown.
 */
final class StackTraceFilter extends OutputStream {
  /** A failed job's message has the task's frames inside it. */
  private static final Pattern FRAME =
      Pattern.compile("\t+(at |\\.\\.\\. \\d+ more).*|Driver stacktrace:");

  private static final Pattern CAUSE = Pattern.compile("Caused by: (?:[\\w.$]+: )*(.*)");

  private final PrintStream terminal;
  private final Consumer<String> log;
  private final ByteArrayOutputStream line = new ByteArrayOutputStream();
  private final StringBuilder shown = new StringBuilder();
  private boolean afterTrace;
  private boolean repeating;

  StackTraceFilter(PrintStream terminal, Consumer<String> log) {
    this.terminal = terminal;
    this.log = log;
  }

  static void install(Consumer<String> log) {
    System.setErr(new PrintStream(new StackTraceFilter(System.err, log), true, UTF_8));
  }

  @Override
  public void write(int next) {
    write(new byte[] {(byte) next}, 0, 1);
  }

  @Override
  public synchronized void write(byte[] bytes, int offset, int length) {
    // The progress bar redraws itself from a carriage return, and never ends its line.
    if (length > 0 && bytes[offset] == '\r' && line.size() == 0) {
      terminal.write(bytes, offset, length);
      terminal.flush();
      return;
    }
    for (int i = offset; i < offset + length; i++) {
      if (bytes[i] == '\n') {
        String text = line.toString(UTF_8);
        line.reset();
        route(text);
      } else {
        line.write(bytes[i]);
      }
    }
  }

  private void route(String text) {
    boolean inTrace = isPrintingStackTrace();
    if (afterTrace && !inTrace) {
      shown.setLength(0);
    }
    afterTrace = inTrace;
    boolean frame = FRAME.matcher(text).matches();
    // The message of a repeated cause can run over several lines.
    repeating = isKnownCause(text) || (repeating && !frame && shown.indexOf(text) >= 0);
    if (inTrace || frame) {
      log.accept(text);
    }
    if (!frame && !repeating && (!inTrace || CAUSE.matcher(text).matches())) {
      show(text);
    }
  }

  private boolean isKnownCause(String text) {
    Matcher cause = CAUSE.matcher(text);
    return cause.matches() && shown.indexOf(cause.group(1)) >= 0;
  }

  private void show(String text) {
    terminal.println(text);
    shown.append(text).delete(0, Math.max(0, shown.length() - 16_384));
  }

  private static boolean isPrintingStackTrace() {
    return StackWalker.getInstance()
        .walk(frames -> frames.anyMatch(frame -> frame.getMethodName().equals("printStackTrace")));
  }
}
