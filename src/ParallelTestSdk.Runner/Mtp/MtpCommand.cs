using System.Diagnostics;
using System.Globalization;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Runner.Processes;
using ParallelTestSdk.Runner.VSTest;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>The test application's command line, from which those of our hosts are made.</summary>
/// <param name="program">The application's own executable, or <c>dotnet</c>.</param>
/// <param name="pipe">The name of the <see cref="HostPipe"/>.</param>
internal sealed class MtpCommand(string program, string assembly, MtpArguments arguments, string pipe)
{
    /// <summary>TUnit writes these reports unasked. The front's hold the whole run.</summary>
    private static readonly string[] TUnitReporters =
    [
        "HTML_REPORTER",
        "JSON_REPORT",
        "GITHUB_REPORTER",
        "JUNIT_REPORTER",
        "ARTIFACT_UPLOAD",
    ];

    /// <param name="host">The start of the names of the host's files.</param>
    /// <param name="settings">The host's own run settings, which then also hold the user's <c>--filter</c> if it is needed.</param>
    public ProcessStartInfo For(
        string host,
        string? settings,
        IReadOnlyDictionary<string, string> variables,
        bool lists = false
    )
    {
        string[] all =
        [
            .. Path.GetFileNameWithoutExtension(program) == "dotnet" ? ["exec", assembly] : Array.Empty<string>(),
            .. settings is null
                ? arguments.ForHost()
                : arguments.ForHost("settings", "filter").Concat(["--settings", settings]),
            .. lists ? ["--list-tests"] : Array.Empty<string>(),
            "--server",
            "dotnettestcli",
            "--dotnet-test-pipe",
            pipe,
        ];
        var start = new ProcessStartInfo(program, all);
        HostCommand.RestoreHeld(start.Environment);
        start.Environment[PrivateVariables.MtpHostFiles] = host;
        start.Environment[PrivateVariables.Coordinator] = Environment.ProcessId.ToString(CultureInfo.InvariantCulture);
        start.Environment["TESTINGPLATFORM_TELEMETRY_OPTOUT"] = "1";
        Array.ForEach(TUnitReporters, reporter => start.Environment[$"TUNIT_DISABLE_{reporter}"] = "true");
        foreach (var (name, value) in variables)
        {
            start.Environment[name] = value;
        }

        Tiering.Delay(start.Environment, assembly);
        return start;
    }
}
