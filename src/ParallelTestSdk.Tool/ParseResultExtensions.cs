using System.CommandLine;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Tool;

internal static class ParseResultExtensions
{
    /// <summary>Prints a line that may hold text from tests or files.</summary>
    public static void Say(this ParseResult command, string line) =>
        command.InvocationConfiguration.Output.WriteLine(OutputLine.Safe(line));

    /// <summary>Reads options by their names, with the same value forms and errors as the MSBuild properties.</summary>
    public static OptionReader ReaderOf(this ParseResult command, params Option<string>[] options) =>
        new(options.ToDictionary(option => option.Name, option => command.GetValue(option) ?? ""));
}
