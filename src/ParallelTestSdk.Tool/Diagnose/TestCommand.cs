using System.Globalization;
using System.Text.RegularExpressions;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>A <c>dotnet test</c> of the user's project.</summary>
/// <param name="OwnArguments">The tool's. They come first, since the user's may hold a <c>--</c>.</param>
internal sealed partial record TestCommand(
    string Project,
    IReadOnlyList<string> OwnArguments,
    IReadOnlyList<string> UserArguments
)
{
    private const string PropertyPrefix = "-p:";

    public IEnumerable<string> Arguments =>
        ["test", .. DotnetCommand.PathArguments(Project), .. OwnArguments, .. UserArguments];

    /// <summary>The command that made a run, as far as the run tells and the user does not say otherwise.</summary>
    public static TestCommand Like(RunIdentity run, string? project, IReadOnlyList<string> userArguments)
    {
        var command = new TestCommand(project ?? ProjectOf(run), OwnArguments: [], userArguments);
        if (run.Configuration != "Debug")
        {
            command = command.WithDefaultOption(["-c", "--configuration"], run.Configuration);
        }

        command = command.WithDefaultOption(["-f", "--framework"], run.Framework);
        if (run.Platform == RunIdentity.VSTest)
        {
            command = command.WithDefaultOption(["--filter"], run.Filter);
        }

        if (run.WorkerOffset != 0)
        {
            var offset = run.WorkerOffset.ToString(CultureInfo.InvariantCulture);
            command = command.WithProperty("ParallelWorkerOffset", offset);
        }

        return command;
    }

    public TestCommand WithProperty(string name, string value) => Append(DotnetCommand.Property(name, value));

    /// <summary>Adds an option, unless its value is empty or the user gave it under any of its names.</summary>
    public TestCommand WithDefaultOption(string[] names, string value) =>
        value.Length == 0 || UserGave(names) ? this : Append(names[0], value);

    /// <summary>Adds a flag, unless the user gave it.</summary>
    public TestCommand WithDefaultFlag(string name) => UserGave(name) ? this : Append(name);

    /// <summary>For a person to paste. What looks like a secret is left for them to fill in.</summary>
    public override string ToString()
    {
        var redacted = this with { UserArguments = [.. UserArguments.Select(WithoutSecrets)] };
        var words = redacted.Arguments.Select(Quote).Prepend("dotnet");
        return Words.Safe(string.Join(' ', words), int.MaxValue);
    }

    private static string ProjectOf(RunIdentity run)
    {
        if (!File.Exists(run.Project))
        {
            throw WrongUse.BadFile(
                $"The run's project, {Words.Safe(run.Project)}, is not on this machine. Name it with --project."
            );
        }

        return ShortPath.Of(run.Project);
    }

    /// <summary>Of <c>-p:Name=value</c>, only the value is quoted.</summary>
    private static string Quote(string word)
    {
        if (
            word.StartsWith(PropertyPrefix, StringComparison.Ordinal)
            && word[PropertyPrefix.Length..].Split('=', 2) is [var name, { Length: > 0 } value]
            && name.All(char.IsLetterOrDigit)
        )
        {
            return $"{PropertyPrefix}{name}={ShellWord.Quote(value, OperatingSystem.IsWindows())}";
        }

        return ShellWord.Quote(word, OperatingSystem.IsWindows());
    }

    /// <summary>The value of a setting such as <c>Password=</c>, and the login of a URL.</summary>
    [GeneratedRegex(
        @"(?<=(password|pwd|secret|token|key)\w*\s*=)[^;]+|(?<=://)[^/\s]\S*(?=@)",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Secret();

    private string WithoutSecrets(string word, int index)
    {
        if (index > 0 && Passwords.IsOption(UserArguments[index - 1]))
        {
            return "***";
        }

        return Secret().Replace(Passwords.Hide(word, Passwords.In(word)), "***");
    }

    private TestCommand Append(params string[] arguments) =>
        this with
        {
            OwnArguments = [.. OwnArguments, .. arguments],
        };

    private bool UserGave(params string[] names) =>
        UserArguments.TakeWhile(word => word != "--").Any(word => names.Contains(word.Split('=', ':')[0]));
}
