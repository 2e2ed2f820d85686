namespace ParallelTestSdk.Core.Text;

/// <summary>The codes under which docs/options.md lists the warnings.</summary>
internal static class WarningCode
{
    public const string RunsPlainly = "PTS100";
    public const string LogNotRead = "PTS101";
    public const string TimesNotWritten = "PTS102";
    public const string MatchesNoTest = "PTS103";
    public const string ReportStopped = "PTS104";
    public const string HostHungAtExit = "PTS105";
    public const string RetryLimitReached = "PTS106";
    public const string Retired = "PTS107";
    public const string Quarantine = "PTS108";
    public const string NotSharedOut = "PTS109";
    public const string QueueConnection = "PTS110";
    public const string LeaseLost = "PTS111";
    public const string ReplayDiffered = "PTS112";
    public const string SelectionFailed = "PTS113";
    public const string HostReportNotMerged = "PTS114";
    public const string Misspelt = "PTS115";
    public const string NothingSelected = "PTS116";
    public const string AmbiguousName = "PTS117";
    public const string ImpactNotApplied = "PTS118";
    public const string ImpactWouldMiss = "PTS119";
}
