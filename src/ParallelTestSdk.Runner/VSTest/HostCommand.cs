using System.Diagnostics;
using System.Globalization;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Runner.Processes;

namespace ParallelTestSdk.Runner.VSTest;

/// <summary>The command line of the host that VSTest started, from which those of our hosts are made.</summary>
/// <param name="program"><c>dotnet</c>, or <c>testhost.exe</c> on Windows.</param>
/// <param name="arguments">As that host's <c>Main</c> would see them, after the path of <c>testhost.dll</c>.</param>
internal sealed class HostCommand(RunConfig config, string program, string assembly, IReadOnlyList<string> arguments)
{
    private const string Held = PrivateVariables.HeldPrefix;

    public int ConsolePort => Port(Value("--endpoint")?.Split(':')[^1] ?? Value("--port"));

    /// <summary>0 when no data collector listens to tests.</summary>
    public int CollectorPort => Port(Value("--datacollectionport"));

    /// <summary>Where the host would write its own diagnostics under <c>--diag</c>.</summary>
    public string? DiagnosticsPath => Value("--diag");

    public ProcessStartInfo For(int host, int port, int collectorPort, IReadOnlyDictionary<string, string> variables)
    {
        var start = new ProcessStartInfo(program, RuntimeArguments());
        for (var index = 0; index < arguments.Count; index++)
        {
            start.ArgumentList.Add(
                (index == 0 ? "" : arguments[index - 1]) switch
                {
                    "--port" => Text(port),
                    "--endpoint" => $"127.0.0.1:{Text(port)}",
                    "--parentprocessid" => Text(Environment.ProcessId),
                    "--datacollectionport" => Text(collectorPort),
                    "--diag" => Path.ChangeExtension(
                        arguments[index],
                        $"{Text(host)}{Path.GetExtension(arguments[index])}"
                    ),
                    _ => arguments[index],
                }
            );
        }

        var environment = start.Environment;
        RestoreHeld(environment);
        environment["DOTNET_STARTUP_HOOKS"] =
            config.UserHooks.Length > 0
                ? $"{config.StartupHook}{Path.PathSeparator}{config.UserHooks}"
                : config.StartupHook;
        environment[PrivateVariables.UserHooks] = config.UserHooks;
        environment[PrivateVariables.Coordinator] = Text(Environment.ProcessId);
        foreach (var (name, value) in variables)
        {
            environment[name] = value;
        }

        Tiering.Delay(environment, config.TargetPath);
        return start;
    }

    /// <summary>Gives a host the variables that were held back from the coordinator.</summary>
    public static void RestoreHeld(IDictionary<string, string?> environment)
    {
        foreach (var name in environment.Keys.Where(name => name.StartsWith(Held, StringComparison.Ordinal)).ToList())
        {
            environment.Remove(name, out var value);
            environment[name[Held.Length..]] = value;
        }
    }

    private static string Text(int number) => number.ToString(CultureInfo.InvariantCulture);

    private static int Port(string? text) => int.TryParse(text, CultureInfo.InvariantCulture, out var port) ? port : 0;

    /// <summary>What <c>dotnet</c> or <c>testhost.exe</c> takes off the line before <c>Main</c>, so that no process can read it back.</summary>
    private List<string> RuntimeArguments()
    {
        List<string> files = ["--runtimeconfig", Path.ChangeExtension(config.TargetPath, ".runtimeconfig.json")];
        var deps = Path.ChangeExtension(config.TargetPath, ".deps.json");
        if (File.Exists(deps))
        {
            files.AddRange(["--depsfile", deps]);
        }

        var isAppHost = Path.GetFileName(program).StartsWith("testhost", StringComparison.OrdinalIgnoreCase);
        return isAppHost ? files : ["exec", .. files, assembly];
    }

    private string? Value(string option) =>
        arguments.SkipWhile(argument => argument != option).Skip(1).FirstOrDefault();
}
