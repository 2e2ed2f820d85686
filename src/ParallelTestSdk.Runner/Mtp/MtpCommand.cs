using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Runner.Impact;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>The test application's command line, from which those of our hosts are made.</summary>
/// <param name="program">The application's own executable, or <c>dotnet</c>.</param>
/// <param name="pipe">The name of the <see cref="HostPipe"/>.</param>
internal sealed class MtpCommand(string program, string assembly, MtpArguments arguments, string pipe)
{
    /// <summary>TUnit writes these reports unasked. Only the front should, since it sees the whole run.</summary>
    private static readonly string[] TUnitReporters =
    [
        "HTML_REPORTER",
        "JSON_REPORT",
        "GITHUB_REPORTER",
        "JUNIT_REPORTER",
        "ARTIFACT_UPLOAD",
    ];

    public HostFolder Folder { get; } = new(assembly);

    /// <param name="hasOwnSettings">
    /// The host gets run settings of its own, which also hold the user's <c>--filter</c> if it is needed.
    /// </param>
    public HostStartInfo For(
        string name,
        MtpHostFiles files,
        IReadOnlyDictionary<string, string> variables,
        bool hasOwnSettings,
        bool listOnly
    )
    {
        string[] runtimeArguments =
            Path.GetFileNameWithoutExtension(program) == "dotnet" ? ["exec", Folder.TestAssembly] : [];
        var hostArguments = HostArguments(hasOwnSettings ? files.RunSettings : null, listOnly);
        var start = new HostStartInfo(
            name,
            Folder.Redirect(program),
            runtimeArguments.Concat(hostArguments),
            loggedArguments: runtimeArguments.Concat(MtpArguments.WithoutSecrets(hostArguments))
        );

        start.Command.WorkingDirectory = Folder.WorkingFolder();
        start.SetVariable(PrivateVariables.MtpHostFiles, files.Prefix);
        start.SetVariable("TESTINGPLATFORM_TELEMETRY_OPTOUT", "1");
        foreach (var reporter in TUnitReporters)
        {
            start.SetVariable($"TUNIT_DISABLE_{reporter}", "true");
        }

        start.CompleteEnvironment(variables, Folder.TestAssembly);
        return start;
    }

    private List<string> HostArguments(string? settingsPath, bool listOnly)
    {
        List<string> all = settingsPath is null
            ? [.. arguments.ForHost()]
            : [.. arguments.ForHost("settings", "filter"), "--settings", settingsPath];
        if (listOnly)
        {
            all.Add("--list-tests");
        }

        all.AddRange(["--server", "dotnettestcli", "--dotnet-test-pipe", pipe]);
        return all;
    }
}
