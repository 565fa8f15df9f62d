package io.skep.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Test;

class OptionsTest {
  private static Options parse(String line) {
    return Options.parse(List.of(line.split(" ")));
  }

  @Test
  void comparesEveryEngineByDefault() {
    Options options = Options.parse(List.of());

    assertThat(options.growth()).isFalse();
    assertThat(options.engines()).containsExactly(Engine.values());
    assertThat(options.layouts()).containsExactly(Layout.FLAT);
  }

  @Test
  void readsSizesAndLists() {
    Options options =
        parse("compare --rows 1500k --engines delta,skep --layouts partitioned --repeats 2");

    assertThat(options.rows()).isEqualTo(1_500_000);
    assertThat(options.engines()).containsExactly(Engine.DELTA, Engine.SKEP);
    assertThat(options.layouts()).containsExactly(Layout.PARTITIONED);
    assertThat(options.quickRepeats()).isEqualTo(5);
  }

  @Test
  void growsInASmallHeap() {
    assertThat(parse("growth --keys uuid").heap()).isEqualTo("2g");
  }

  @Test
  void saysWhatIsWrong() {
    assertThatThrownBy(() -> parse("--rows many")).hasMessageContaining("number, not 'many'");
    assertThatThrownBy(() -> parse("--rows 5")).hasMessageContaining("at least 10000");
    assertThatThrownBy(() -> parse("--rows")).hasMessageContaining("its value at '--rows'");
    assertThatThrownBy(() -> parse("--engines orc")).hasMessageContaining("Delta], not 'orc'");
    assertThatThrownBy(() -> parse("growth --engines delta"))
        .hasMessageContaining("growth has no option --engines");
  }
}
