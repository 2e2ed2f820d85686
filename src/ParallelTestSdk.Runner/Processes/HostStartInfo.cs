using System.Diagnostics;
using System.Globalization;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Internal;

namespace ParallelTestSdk.Runner.Processes;

/// <summary>How to start a host of either platform: its command line and its environment.</summary>
internal sealed class HostStartInfo
{
    private readonly IEnumerable<string> loggedArguments;
    private readonly List<string> variablesSet = [];
    private string? workerNumber;

    /// <param name="name">Names the host in the log, and its own log file.</param>
    /// <param name="loggedArguments">The arguments without any secret. They are read only if there is a log.</param>
    public HostStartInfo(
        string name,
        string program,
        IEnumerable<string> arguments,
        IEnumerable<string> loggedArguments
    )
    {
        Name = name;
        Command = new ProcessStartInfo(program, arguments);
        this.loggedArguments = loggedArguments;

        RestoreHeldVariables();
        SetVariable(PrivateVariables.Coordinator, Environment.ProcessId.ToString(CultureInfo.InvariantCulture));
        if (DiagnosticLog.IsOn)
        {
            SetVariable(PrivateVariables.DiagnosticLog, DiagnosticLog.PathFor(name));
        }
    }

    public string Name { get; }

    public ProcessStartInfo Command { get; }

    public static string NameOf(int hostNumber) => $"host-{hostNumber}";

    public void SetVariable(string name, string? value)
    {
        Command.Environment[name] = value;
        variablesSet.Add(name);
    }

    /// <summary>Must come after the platform's own variables, so that the user's <c>ParallelEnv</c> wins.</summary>
    public void CompleteEnvironment(IReadOnlyDictionary<string, string> workerVariables, string testAssembly)
    {
        foreach (var (name, value) in workerVariables)
        {
            SetVariable(name, value);
        }

        workerNumber = workerVariables.GetValueOrDefault(WorkerVariableNames.Number);
        if (Tiering.Delay(Command.Environment, testAssembly))
        {
            variablesSet.Add(Tiering.ThresholdVariable);
            variablesSet.Add(PrivateVariables.Tiering);
        }
    }

    /// <summary>Lines for the log. They have the names of the variables that we set, but not their values.</summary>
    public string Describe()
    {
        var worker = workerNumber switch
        {
            null => "none",

            // The first worker's variable is empty by default.
            "" => "1",
            _ => workerNumber,
        };
        return $"worker: {worker}\n"
            + $"command: {Command.FileName} {string.Join(' ', loggedArguments)}\n"
            + $"folder: {WorkingFolder()}\n"
            + $"variables: {string.Join(", ", variablesSet.Distinct())}";
    }

    private static string WorkingFolder()
    {
        try
        {
            return Environment.CurrentDirectory;
        }
        catch (IOException error)
        {
            // On Unix a test may have deleted it.
            return $"unknown ({error.Message})";
        }
    }

    /// <summary>Gives the host the variables that were held back from the coordinator, such as a profiler's.</summary>
    private void RestoreHeldVariables()
    {
        var environment = Command.Environment;
        foreach (var name in environment.Keys.ToList())
        {
            if (name.StartsWith(PrivateVariables.HeldPrefix, StringComparison.Ordinal))
            {
                environment.Remove(name, out var value);
                SetVariable(name[PrivateVariables.HeldPrefix.Length..], value);
            }
        }
    }
}
