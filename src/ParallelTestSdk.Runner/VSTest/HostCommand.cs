using System.Globalization;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Runner.Impact;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>The command line of the host that VSTest started, from which those of our hosts are made.</summary>
/// <param name="program"><c>dotnet</c>, or <c>testhost.exe</c> on Windows.</param>
/// <param name="arguments">As that host's <c>Main</c> would see them, after the path of <c>testhost.dll</c>.</param>
internal sealed class HostCommand(RunConfig config, string program, string assembly, IReadOnlyList<string> arguments)
{
    public const int NoPort = 0;

    public HostFolder Folder { get; } = new(config.TargetPath);

    public int ConsolePort => ParsePort(ValueOf("--endpoint")?.Split(':')[^1] ?? ValueOf("--port"));

    /// <summary><see cref="NoPort"/> when no data collector listens to tests.</summary>
    public int CollectorPort => ParsePort(ValueOf("--datacollectionport"));

    /// <summary>Where the host would write its own diagnostics under <c>--diag</c>.</summary>
    public string? DiagnosticsPath => ValueOf("--diag");

    /// <param name="port">Where we wait for the host to connect.</param>
    public HostStartInfo For(int hostNumber, int port, int collectorPort, IReadOnlyDictionary<string, string> variables)
    {
        var hostArguments = RuntimeArguments();
        var previous = "";
        foreach (var argument in arguments)
        {
            var replaced = previous switch
            {
                "--port" => Text(port),
                "--endpoint" => $"127.0.0.1:{Text(port)}",
                "--parentprocessid" => Text(Environment.ProcessId),
                "--datacollectionport" => Text(collectorPort),
                "--diag" => Path.ChangeExtension(argument, $"{Text(hostNumber)}{Path.GetExtension(argument)}"),
                _ => argument,
            };
            hostArguments.Add(replaced);
            previous = argument;
        }

        // VSTest puts nothing of the user's on a host's command line, so all of it may be logged.
        var name = HostStartInfo.NameOf(hostNumber);
        var start = new HostStartInfo(name, Folder.Redirect(program), hostArguments, loggedArguments: hostArguments);
        start.Command.WorkingDirectory = Folder.WorkingFolder();
        start.SetVariable("DOTNET_STARTUP_HOOKS", StartupHooks());
        start.SetVariable(PrivateVariables.UserHooks, config.UserHooks);
        start.CompleteEnvironment(variables, config.TargetPath);
        return start;
    }

    private static string Text(int number) => number.ToString(CultureInfo.InvariantCulture);

    private static int ParsePort(string? text) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out var port) ? port : NoPort;

    private string StartupHooks() =>
        config.UserHooks.Length > 0
            ? $"{config.StartupHook}{Path.PathSeparator}{config.UserHooks}"
            : config.StartupHook;

    /// <summary>
    /// <c>dotnet</c> and <c>testhost.exe</c> take these arguments off the line before <c>Main</c>, so they cannot be
    /// read back and must be rebuilt.
    /// </summary>
    private List<string> RuntimeArguments()
    {
        List<string> files = ["--runtimeconfig", Path.ChangeExtension(Folder.TestAssembly, ".runtimeconfig.json")];
        var deps = Path.ChangeExtension(Folder.TestAssembly, ".deps.json");
        if (File.Exists(deps))
        {
            files.AddRange(["--depsfile", deps]);
        }

        var isAppHost = Path.GetFileName(program).StartsWith("testhost", StringComparison.OrdinalIgnoreCase);
        return isAppHost ? files : ["exec", .. files, Folder.Redirect(assembly)];
    }

    private string? ValueOf(string option) =>
        arguments.SkipWhile(argument => argument != option).Skip(1).FirstOrDefault();
}
