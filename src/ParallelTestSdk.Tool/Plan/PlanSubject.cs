using System.CommandLine;
using System.CommandLine.Parsing;

namespace ParallelTestSdk.Tool.Plan;

/// <summary>What <c>plan</c> lists the tests of.</summary>
/// <param name="Path">A solution, a project or their folder.</param>
/// <param name="TestArguments">The user's arguments for <c>dotnet test</c>.</param>
internal sealed record PlanSubject(string Path, string[] TestArguments)
{
    /// <returns>Null if the plan is to be made from the log alone.</returns>
    public static PlanSubject? Read(ParseResult command, Argument<string[]> arguments, bool hasLog, string folder)
    {
        var words = command.GetValue(arguments) ?? [];
        if (words.Length > 0 && !AreAllForDotnetTest(command, words))
        {
            return new PlanSubject(words[0], words[1..]);
        }

        // A job that plans from its log may have no SDK, or no time for a build.
        if (words.Length == 0 && hasLog)
        {
            if (HasProject(folder))
            {
                command.Say("planning from the log alone. `parallel-tests plan . --log ...` lists this folder's tests");
            }

            return null;
        }

        if (!HasProject(folder))
        {
            throw WrongUse.BadValue(
                "The current folder has no solution or project. Name one, a runtime log with --log, or both."
            );
        }

        return new PlanSubject(folder, words);
    }

    /// <summary>Before <c>--</c>, a word that looks like an option is a misspelt one of ours.</summary>
    private static bool AreAllForDotnetTest(ParseResult command, string[] words)
    {
        var afterDashes = command.Tokens.SkipWhile(token => token.Type != TokenType.DoubleDash).Skip(1);
        return afterDashes.Count() == words.Length && words[0].StartsWith('-') && !System.IO.Path.Exists(words[0]);
    }

    private static bool HasProject(string folder) =>
        Directory.EnumerateFiles(folder, "*.sln*").Concat(Directory.EnumerateFiles(folder, "*.*proj")).Any();
}
