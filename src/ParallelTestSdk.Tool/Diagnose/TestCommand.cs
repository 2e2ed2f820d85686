using System.Globalization;
using System.Text.RegularExpressions;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>A <c>dotnet test</c> of the user's project.</summary>
/// <param name="Options">Ours, which come before the user's so that these may go on with <c>--</c>.</param>
/// <param name="Typed">The user's own arguments.</param>
internal sealed partial record TestCommand(string Project, IReadOnlyList<string> Options, IReadOnlyList<string> Typed)
{
    public IEnumerable<string> Arguments => ["test", .. DotnetCommand.Naming(Project), .. Options, .. Typed];

    /// <summary>The command as the run was made, as far as its results tell and the user does not say otherwise.</summary>
    public static TestCommand Like(RunIdentity run, string? project, IReadOnlyList<string> typed)
    {
        if (project is null && !File.Exists(run.Project))
        {
            throw new UserErrorException(
                UserErrorException.BadFile,
                $"The run's project, {Words.Safe(run.Project)}, is not on this machine. Name it with --project."
            );
        }

        var near = Path.GetRelativePath(".", project ?? run.Project);
        var command = new TestCommand(project ?? (near.Length <= run.Project.Length ? near : run.Project), [], typed)
            .Default(run.Configuration == "Debug" ? "" : run.Configuration, "-c", "--configuration")
            .Default(run.Framework, "-f", "--framework")
            .Default(run.Platform == RunIdentity.VSTest ? run.Filter : "", "--filter");
        return run.WorkerOffset == 0
            ? command
            : command.With("ParallelWorkerOffset", run.WorkerOffset.ToString(CultureInfo.InvariantCulture));
    }

    public TestCommand With(string property, string value) =>
        this with
        {
            Options = [.. Options, DotnetCommand.Property(property, value)],
        };

    /// <summary>Adds an option unless its value is empty or the user gave it, under any of its names. A flag has no value.</summary>
    public TestCommand Default(string? value, params string[] names) =>
        value == "" || Typed.TakeWhile(word => word != "--").Any(word => names.Contains(word.Split('=', ':')[0]))
            ? this
            : this with
            {
                Options = [.. Options, names[0], .. value is null ? [] : new[] { value }],
            };

    /// <summary>For a person to paste. What looks like a secret is left for them to fill in.</summary>
    public override string ToString() =>
        Words.Safe(
            string.Join(
                ' ',
                (this with { Typed = [.. Typed.Select(word => Secret().Replace(word, "***"))] })
                    .Arguments.Select(word => Quote(word))
                    .Prepend("dotnet")
            ),
            int.MaxValue
        );

    private static string Quote(string word) =>
        word.StartsWith("-p:", StringComparison.Ordinal)
        && word.Split('=', 2) is [var name, { Length: > 0 } value]
        && name[3..].All(char.IsLetterOrDigit)
            ? $"{name}={ShellWord.Quote(value, OperatingSystem.IsWindows())}"
            : ShellWord.Quote(word, OperatingSystem.IsWindows());

    [GeneratedRegex(@"(?<=(password|pwd|secret|token|key)\w*\s*=)[^;]+|(?<=://)[^/@]+(?=@)", RegexOptions.IgnoreCase)]
    private static partial Regex Secret();
}
