using System.Globalization;
using System.Reflection;
using System.Runtime.InteropServices;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Runner.Running;

/// <summary>Writes a run's settings and events to the coordinator's <see cref="DiagnosticLog"/>.</summary>
internal static class RunDiagnostics
{
    public static void Open(string path, RunConfig config)
    {
        DiagnosticLog.Open(path);
        HideSecrets(config);

        var version = typeof(RunDiagnostics).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>();
        DiagnosticLog.Write(
            $"ParallelTestSdk {version?.InformationalVersion} on {RuntimeInformation.FrameworkDescription}, "
                + $"{RuntimeInformation.OSDescription}, {RuntimeInformation.ProcessArchitecture}, "
                + Words.Count(Environment.ProcessorCount, "CPU")
        );
        DiagnosticLog.Write($"testing {config.TargetPath} ({config.TargetFramework}, {config.Configuration})");
        WriteOptions(config);
    }

    public static void On(RunEvent happened)
    {
        if (Describe(happened) is { } text)
        {
            DiagnosticLog.Write(string.Create(CultureInfo.InvariantCulture, $"{happened.At:0.000} s: {text}"));
        }
    }

    /// <summary>
    /// An exception may repeat an address, and a shell its command. <see cref="WorkerVariables"/> hides ParallelEnv.
    /// </summary>
    private static void HideSecrets(RunConfig config)
    {
        foreach (var option in SecretOptions.Names)
        {
            if (config.Reader.Text(option) is { } value)
            {
                Hide(value);
            }
        }
    }

    private static void Hide(string value)
    {
        DiagnosticLog.Hide(value);
        foreach (var secret in SecretUrl.SecretsIn(value))
        {
            DiagnosticLog.Hide(secret);
            DiagnosticLog.Hide(Uri.UnescapeDataString(secret));
        }
    }

    private static void WriteOptions(RunConfig config)
    {
        foreach (var (name, value) in config.Properties)
        {
            var isOption = name.StartsWith("Parallel", StringComparison.Ordinal) || name == "GroupBy";
            if (isOption && value.Length > 0)
            {
                DiagnosticLog.Write(SecretOptions.Names.Contains(name) ? $"{name} is set" : $"{name} is {value}");
            }
        }

        foreach (var item in config.Items)
        {
            DiagnosticLog.Write($"{item.Kind} {item.Name} is set");
        }
    }

    /// <returns>Null for the events that come for each test, or several times a second.</returns>
    private static string? Describe(RunEvent happened) =>
        happened switch
        {
            TestFinished or Heartbeat or SuiteRead => null,
            RunPlanned { Plan: var plan } => $"planned {plan.Inventory.Tests.Count} tests, {plan.How}",
            BatchStarted { Batch: var batch } => Describe(batch),
            TestsGivenBack given => $"batch {given.Batch.Id} gave back {given.Tests.Count} tests",
            BatchFinished finished => $"batch {finished.Batch.Id} ended: {finished.End.Death ?? "completed"}",
            AttemptFailed failed => $"attempt {failed.Attempt} of {failed.Result.Test.Method} failed",
            _ => happened.ToString(),
        };

    private static string Describe(Batch batch)
    {
        const int MaxClasses = 20;
        var classes = batch.Tests.Select(test => test.Class).Distinct().ToList();
        var size = string.Create(CultureInfo.InvariantCulture, $"{batch.Tests.Count} tests ({batch.Seconds:0.000} s)");
        return $"batch {batch.Id} of {size} started on worker {batch.Worker}, attempt {batch.Attempt}: "
            + Words.FirstFew(classes, MaxClasses);
    }
}
