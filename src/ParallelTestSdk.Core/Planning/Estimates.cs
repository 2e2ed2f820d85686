using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Planning;

/// <summary>How long each class is expected to take, by the runtime log.</summary>
internal sealed class Estimates
{
    /// <summary>The log's resolution. No class weighs less, or all the instant ones would land on one worker.</summary>
    private const double Least = 0.001;

    private readonly Dictionary<string, double> logged = [];
    private readonly double? unknown;

    public Estimates(Inventory inventory, RuntimeLog log, double? unknownRuntime)
    {
        foreach (var testClass in inventory.Classes)
        {
            if (log.Find(inventory.Assembly, testClass.Name) is { } seconds)
            {
                logged[testClass.Name] = seconds;
            }
        }

        unknown = unknownRuntime ?? (logged.Count > 0 ? Median([.. logged.Values]) : null);
        Unlogged = inventory.Classes.Count - logged.Count;
        var guessed = inventory.Classes.Where(testClass => !logged.ContainsKey(testClass.Name)).Sum(Of);
        UnloggedShare =
            Unlogged == 0
                ? 0
                : Math.Max((double)Unlogged / inventory.Classes.Count, guessed / inventory.Classes.Sum(Of));
    }

    public int Unlogged { get; }

    /// <summary>The share of the classes, or of their time if that is more, that is a guess.</summary>
    public double UnloggedShare { get; }

    /// <summary>False when there is no time to go by, and the estimates only count tests.</summary>
    public bool AreTimes => unknown is not null;

    public double Of(TestClass testClass) =>
        Math.Max(
            Least,
            logged.TryGetValue(testClass.Name, out var seconds) ? seconds : unknown ?? testClass.Tests.Count
        );

    public static double Median(double[] values)
    {
        Array.Sort(values);
        return (values[(values.Length - 1) / 2] + values[values.Length / 2]) / 2;
    }
}
