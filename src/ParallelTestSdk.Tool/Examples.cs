using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.Runtime.CompilerServices;

namespace ParallelTestSdk.Tool;

/// <summary>The Examples section of --help, which System.CommandLine lacks.</summary>
internal static class Examples
{
    private static readonly ConditionalWeakTable<Command, string[]> Lines = [];

    /// <summary>Each example is what follows <c>parallel-tests</c> on a command line.</summary>
    public static T WithExamples<T>(this T command, params string[] examples)
        where T : Command
    {
        Lines.AddOrUpdate(command, examples);
        return command;
    }

    /// <summary>A command without examples of its own shows the first of each subcommand.</summary>
    public static IEnumerable<string> Of(Command command) =>
        Lines.TryGetValue(command, out var own)
            ? own
            : command.Subcommands.SelectMany(subcommand => Of(subcommand).Take(1));

    public static HelpOption HelpOption() => new() { Action = new HelpWithExamples() };

    private sealed class HelpWithExamples : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            var code = new HelpAction().Invoke(parseResult);
            var output = parseResult.InvocationConfiguration.Output;
            output.WriteLine("Examples:");
            foreach (var example in Of(parseResult.CommandResult.Command))
            {
                output.WriteLine($"  {parseResult.RootCommandResult.Command.Name} {example}");
            }

            return code;
        }
    }
}
