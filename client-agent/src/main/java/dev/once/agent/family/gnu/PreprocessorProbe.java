package dev.once.agent.family.gnu;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.ToolchainProfile;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Has a compiler show its predefined macros, and which features it has. */
final class PreprocessorProbe {
  private static final String FEATURE = "ONCE_FEATURE_";

  private static final String END = "#define ONCE_PROBE_END 1\n";
  private static final List<String> BUILTIN_MACROS =
      List.of(
          "_Pragma",
          "__pragma",
          "__identifier",
          "__FILE__",
          "__LINE__",
          "__BASE_FILE__",
          "__FILE_NAME__",
          "__INCLUDE_LEVEL__",
          "__COUNTER__",
          "__DATE__",
          "__TIME__",
          "__TIMESTAMP__",
          "__FLT_EVAL_METHOD__",
          "__has_include",
          "__has_include_next",
          "__has_embed",
          "__has_attribute",
          "__has_c_attribute",
          "__has_cpp_attribute",
          "__has_declspec_attribute",
          "__has_builtin",
          "__has_constexpr_builtin",
          "__has_feature",
          "__has_extension",
          "__has_warning",
          "__is_identifier",
          "__building_module",
          "__is_target_arch",
          "__is_target_vendor",
          "__is_target_os",
          "__is_target_environment",
          "__is_target_variant_os",
          "__is_target_variant_environment");

  /** Each test is valid whichever way it comes out. The lexical ones hide a directive or do not. */
  private static final String SOURCE =
      """
      ??=define @trigraphs
      %:define @digraphs
      #if 0
      R"x(
      #else
      #define NOT_RAW
      #endif
      #if 0
      )x"
      #endif
      #ifndef NOT_RAW
      #define @rawStrings
      #endif
      #if 0
      1'0 /*
      #else
      #define NO_SEPARATORS
      #endif
      #if 0
      */
      #endif
      #ifndef NO_SEPARATORS
      #define @digitSeparators
      #endif
      #if 0
      1 //* */ /*
      #else
      #define @lineComments
      #endif
      #if 0
      */
      #endif
      #define NAME$
      #ifndef NAME
      #define @dollars
      #endif
      #if 0
      #elifndef UNDEFINED
      #define @elifdef
      #endif
      #if true
      #define @boolLiterals
      #endif
      #ifdef __cplusplus
      #define @namedOperators
      #endif
      #ifdef __CHAR_UNSIGNED__
      #define @unsignedChar
      #endif
      #ifdef __ASSEMBLER__
      #define @assembler
      #elif L'\\0' - 1 > 0
      #define @unsignedWideChar
      #endif
      #ifndef __ASSEMBLER__
      #if 'A' != 65 || '\\n' != 10 || '\\\\' != 92 || '~' != 126 || '[' != 91 || '#' != 35 || '$' != 36 || L'A' != 65
      #define @otherCharset
      #endif
      #endif
      #ifdef __STRICT_ANSI__
      #define @strict
      #endif
      #if !defined __clang__ && defined __linux__ && __STDC_HOSTED__
      #define @predefinedHeader
      #endif
      #if __clang_major__ >= 16 || (!defined __clang__ && __GNUC__ >= 7)
      #define @epoch
      #endif
      """
              .replace("@", FEATURE)
          + BUILTIN_MACROS.stream()
              .map(name -> "#ifdef " + name + "\n#define " + FEATURE + name + "\n#endif\n")
              .collect(Collectors.joining())
          + END;

  private static final Pattern MARKER = Pattern.compile("# \\d+ \"(.*)\".*");

  private PreprocessorProbe() {}

  static void run(ProbeCommand probe, Call call, Runner runner, ToolchainProfile.Builder profile) {
    RunResult result = probe.run(call, runner, List.of("-E", "-dD", "-w"), SOURCE);
    String text = RawText.of(result.stdout());
    if (!result.succeeded() || !text.contains(END)) {
      throw new Bypass(Reason.COMPILE_FAILED, result.complaint());
    }
    readMacros(text, profile);
  }

  private static void readMacros(String text, ToolchainProfile.Builder profile) {
    Map<String, String> predefined = new LinkedHashMap<>();
    boolean builtIn = false;
    for (String line : text.lines().toList()) {
      Matcher marker = MARKER.matcher(line);
      if (marker.matches()) {
        builtIn = marker.group(1).startsWith("<built") || marker.group(1).startsWith("<command");
        // GCC names the working directory in this way just when it makes debug information.
        if (marker.group(1).endsWith("//")) {
          profile.addFeatures("debug");
        }
      } else if (line.startsWith("#define " + FEATURE)) {
        profile.addFeatures(line.substring(("#define " + FEATURE).length()).strip());
      } else if (builtIn && line.startsWith("#define ")) {
        predefined.put(line.split("[ (]", 3)[1], line.substring("#define ".length()));
      } else if (builtIn && line.startsWith("#undef ")) {
        predefined.remove(line.substring("#undef ".length()).strip());
      }
    }
    profile.addAllPredefinedMacros(predefined.values());
  }
}
