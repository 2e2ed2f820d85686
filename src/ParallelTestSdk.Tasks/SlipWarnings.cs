using System.Collections.Concurrent;
using Microsoft.Build.Framework;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tasks;

/// <summary>
/// The warnings of mistyped properties and item types. They are lines of ours, since -warnaserror would turn one of
/// MSBuild's warnings into a failed run.
/// </summary>
internal static class SlipWarnings
{
    /// <summary>A solution's projects mostly have the same slips. Later runs reuse MSBuild's processes.</summary>
    private static readonly ConcurrentDictionary<(string RunId, NameSlip Slip), bool> Told = new();

    /// <returns>Whole lines, without those that this process has given for another project of the run.</returns>
    public static string Text(RunConfig config, IBuildEngine6 engine)
    {
        var (properties, itemTypes) = ProjectProperties.Names(engine) ?? (NamesFromOutside(engine), []);
        var slips = NameSlips.Find(config, properties, itemTypes, name => ProjectProperties.Read(engine, name));
        var text = "";
        foreach (var slip in slips)
        {
            if (Told.TryAdd((config.RunId, slip), true))
            {
                text += $"{Words.Prefix}{slip.Warning}\n";
            }
        }

        return text;
    }

    /// <summary>The command line and the variables, which are all that MSBuild's public API shows.</summary>
    private static IEnumerable<string> NamesFromOutside(IBuildEngine6 engine) =>
        engine.GetGlobalProperties().Keys.Concat(Environment.GetEnvironmentVariables().Keys.Cast<string>());
}
