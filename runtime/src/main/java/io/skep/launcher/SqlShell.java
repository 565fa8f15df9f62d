package io.skep.launcher;

import java.io.IOException;
import java.util.List;
import org.apache.spark.deploy.SparkSubmit;
import org.slf4j.LoggerFactory;

/** {@code skep sql}. */
final class SqlShell {
  private static final String PROGRESS_BAR = "spark.ui.showConsoleProgress";

  private SqlShell() {}

  static void run(SubmitArguments arguments, UserSettings user, DataFolder data)
      throws IOException {
    MetastoreLock.holdUntilExit(data, user, "sql");
    List<String> program = arguments.program();
    Script.cleanFileArguments(program);
    if (program.stream().noneMatch(word -> word.startsWith("-e") || word.startsWith("-f"))) {
      if (!"terminal".equals(System.getProperty("skep.input"))) {
        // Left to itself, Spark's shell would carry on after a failure and then report success.
        Script piped = Script.decode(System.in.readAllBytes(), "the standard input");
        program.addAll(List.of("-f", piped.save()));
      } else if (user.spark(PROGRESS_BAR).isEmpty()) {
        arguments.setSparkSetting(PROGRESS_BAR, "true");
      }
    }
    StackTraceFilter.install(LoggerFactory.getLogger("stderr")::warn);
    SparkSubmit.main(arguments.toArray());
  }
}
