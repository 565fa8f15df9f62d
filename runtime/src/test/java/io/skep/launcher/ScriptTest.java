package io.skep.launcher;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.charset.Charset;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ScriptTest {
  private static final String SQL = "SELECT 1;\nSELECT 'Zoë 東京';\n";

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void readsEveryUnicodeEncodingWithOrWithoutAMark(String encoding) {
    for (String mark : new String[] {"", "\uFEFF"}) {
      for (String ending : new String[] {"\n", "\r\n", "\r"}) {
        byte[] saved = (mark + SQL.replace("\n", ending)).getBytes(Charset.forName(encoding));
        assertThat(Script.decode(saved, "a.sql").text()).isEqualTo(SQL);
      }
    }
  }

  @Test
  void dropsTheMarkOfEachJoinedFile() {
    byte[] joined = ("\uFEFF" + SQL).repeat(2).getBytes(UTF_8);
    assertThat(Script.decode(joined, "a.sql").text()).isEqualTo(SQL + SQL);
  }

  @Test
  void refusesToGuessACodePage() {
    assertThatThrownBy(() -> Script.decode(SQL.getBytes(ISO_8859_1), "a.sql"))
        .hasMessage("line 2 of a.sql is not valid UTF-8 (byte 0xEB). Save the script as UTF-8.");
  }

  @Test
  void namesAMissingFile(@TempDir Path folder) {
    assertThatThrownBy(() -> Script.read(folder.resolve("a.sql")))
        .hasMessageEndingWith("a.sql: there is no such file.");
  }
}
