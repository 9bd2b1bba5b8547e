package dev.once.tools.bench;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class RecipeTest {
  @Test
  void putsTheLauncherBeforeTheCompilers() {
    Recipe recipe = new Recipe("./configure", "make", "gcc", "g++", 2);
    assertThat(recipe.variables("ccache"))
        .containsEntry("CC", "ccache gcc")
        .containsEntry("CXX", "ccache g++");
    assertThat(recipe.variables("")).containsEntry("CC", "gcc").containsEntry("LAUNCHER", "");
  }

  @Test
  void leavesTheLauncherToCommandsThatNameIt() {
    Recipe recipe =
        new Recipe("cmake -DCMAKE_C_COMPILER_LAUNCHER=$LAUNCHER", "make", "gcc", "g++", 2);
    assertThat(recipe.variables("ccache"))
        .containsEntry("CC", "gcc")
        .containsEntry("LAUNCHER", "ccache");
  }
}
