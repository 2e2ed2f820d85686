using System.Globalization;
using ParallelTestSdk.Core.Options;

namespace ParallelTestSdk.Core.Progress;

/// <summary>What our task knows about the console of a run under VSTest, and tells the logger in the config.</summary>
internal sealed class ConsoleFacts(RunConfig config)
{
    /// <summary>The terminal logger uses no more of a wider window.</summary>
    private const int MaxColumns = 120;

    /// <summary>For MSBuild's other processes, which cannot see the window.</summary>
    private const int UsualColumns = 80;

    /// <summary>The row's indent, its spaces, and a time of up to "(99999.9s)".</summary>
    private const int ColumnsOfSpacesAndTime = 16;

    /// <summary>Whether VSTest's task reads the logger's output, and hands it to MSBuild's terminal logger.</summary>
    public bool GoesThroughTerminalLogger =>
        config.UsesTerminalLogger && config.Reader.Is("VsTestUseMSBuildOutput", "true");

    /// <summary>Whether our task prints the closing lines when the build ends.</summary>
    public bool ClosesWithBuild
    {
        get => config.Reader.Flag(nameof(ClosesWithBuild));
        set => config.Properties[nameof(ClosesWithBuild)] = value.ToString();
    }

    /// <summary>0 if it is not known.</summary>
    public int WindowColumns
    {
        get => config.Reader.Count(nameof(WindowColumns), fallback: 0, min: 0, max: int.MaxValue);
        set => config.Properties[nameof(WindowColumns)] = value.ToString(CultureInfo.InvariantCulture);
    }

    /// <summary>The room that the terminal logger's row has between the project's name and the time.</summary>
    public int StatusColumns
    {
        get
        {
            var window = WindowColumns > 0 ? Math.Min(WindowColumns, MaxColumns) : UsualColumns;
            var project = Path.GetFileNameWithoutExtension(config.ProjectPath);
            var names = project + config.TargetFramework + config.Reader.Text("RuntimeIdentifier");
            return Math.Max(0, window - names.Length - ColumnsOfSpacesAndTime);
        }
    }
}
