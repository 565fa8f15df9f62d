package io.skep.launcher;

import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;

/** {@code skep beeline}. */
final class Beeline {
  private static final List<String> NEED_NO_URL =
      List.of("-u", "-r", "--reconnect", "--property-file", "-h", "--help");

  private Beeline() {}

  static void run(List<String> given, DataFolder data)
      throws IOException, ReflectiveOperationException {
    List<String> arguments = new ArrayList<>(given);
    Script.cleanFileArguments(arguments);
    if (arguments.stream().noneMatch(NEED_NO_URL::contains)) {
      arguments.addAll(0, List.of("-u", runningServer(data)));
    }
    endStatements(arguments);
    StackTraceFilter.install(alreadyInTheServersLog -> {});
    // By name, because only a Spark with the Thrift server has this class.
    Class.forName("org.apache.hive.beeline.BeeLine")
        .getMethod("main", String[].class)
        .invoke(null, (Object) arguments.toArray(String[]::new));
  }

  /** Given {@code -e} without a final semicolon, Beeline waits for the rest on standard input. */
  private static void endStatements(List<String> arguments) {
    for (int i = 1; i < arguments.size(); i++) {
      String sql = arguments.get(i).strip();
      if (arguments.get(i - 1).equals("-e") && !sql.endsWith(";") && !sql.startsWith("!")) {
        arguments.set(i, sql + "\n;");
      }
    }
  }

  private static String runningServer(DataFolder data) throws IOException {
    String url =
        Files.exists(data.serverUrl())
            ? Files.readString(data.serverUrl())
            : ThriftServer.url(ThriftServer.DEFAULT_HOST, ThriftServer.DEFAULT_PORT);
    URI address = URI.create(url.substring("jdbc:".length()));
    try {
      new Socket(address.getHost(), address.getPort()).close();
      return url;
    } catch (IOException e) {
      throw new LaunchException(
          "no server answers at %s. Start one with `skep server`, or give another URL with -u."
              .formatted(url));
    }
  }
}
