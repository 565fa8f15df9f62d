package io.skep.launcher;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CoderResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;

/** SQL as editors save it, turned into what Hive's shells read: unmarked UTF-8 with LF endings. */
record Script(String text) {
  /** Points every {@code -f} and {@code -i} argument that names a local file at a clean copy. */
  static void cleanFileArguments(List<String> arguments) throws IOException {
    for (int i = 1; i < arguments.size(); i++) {
      boolean isScript = List.of("-f", "-i").contains(arguments.get(i - 1));
      if (isScript && !arguments.get(i).matches("\\w+:/.*")) {
        arguments.set(i, read(Path.of(arguments.get(i))).save());
      }
    }
  }

  static Script read(Path file) throws IOException {
    if (Files.isDirectory(file) || !Files.isReadable(file)) {
      throw new LaunchException(
          "cannot read the script %s: %s."
              .formatted(
                  file,
                  Files.exists(file) ? "it is not a readable file" : "there is no such file"));
    }
    return decode(Files.readAllBytes(file), file.toString());
  }

  static Script decode(byte[] bytes, String source) {
    Charset charset = charsetOf(bytes);
    ByteBuffer input = ByteBuffer.wrap(bytes);
    CharBuffer output = CharBuffer.allocate(bytes.length);
    CoderResult result = charset.newDecoder().decode(input, output, true);
    // Files joined with `cat` have a mark at the start of each part. DOS ends a file with Ctrl-Z.
    String text =
        output
            .flip()
            .toString()
            .replaceAll("\r+\n|\r", "\n")
            .replaceAll("(?m)^\uFEFF+|\\x1A\\z", "");
    if (result.isError()) {
      // Guessing a code page would store wrong text without a word.
      throw new LaunchException(
          "line %d of %s is not valid %s (byte 0x%02X). Save the script as UTF-8."
              .formatted(text.split("\n", -1).length, source, charset, input.get()));
    }
    return new Script(text);
  }

  /** Writes a file that lasts as long as this process, and returns its name. */
  String save() throws IOException {
    Path file = Files.createTempFile("skep-", ".sql");
    file.toFile().deleteOnExit();
    return Files.writeString(file, text).toString();
  }

  /** By the byte-order mark or, as SQL starts with an ASCII character, by where its zeros are. */
  private static Charset charsetOf(byte[] bytes) {
    String start = HexFormat.of().formatHex(bytes, 0, Math.min(bytes.length, 4));
    if (start.matches("(fffe|..00)0000")) {
      return Charset.forName("UTF-32LE");
    } else if (start.startsWith("0000")) {
      return Charset.forName("UTF-32BE");
    } else if (start.matches("(fffe|..00).*")) {
      return UTF_16LE;
    } else if (start.matches("(feff|00).*")) {
      return UTF_16BE;
    }
    return UTF_8;
  }
}
