using System.Diagnostics;
using System.Globalization;

namespace ParallelTestSdk.Observer;

/// <summary>
/// Notes the database of each command that Npgsql 6 or later runs. A socket tells only the server, and a pooled one
/// only the first class that used it.
/// </summary>
internal static class NpgsqlCommands
{
    private const string DefaultPort = "5432";

    public static ActivityListener Listen(ObservationLog log)
    {
        var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "Npgsql",
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStopped = activity => Note(activity, log),
        };
        ActivitySource.AddActivityListener(listener);
        return listener;
    }

    /// <summary>Npgsql 10 renamed the tags.</summary>
    private static void Note(Activity activity, ObservationLog log)
    {
        string? Tag(string name, string oldName) =>
            (activity.GetTagItem(name) ?? activity.GetTagItem(oldName)) is { } value
                ? Convert.ToString(value, CultureInfo.InvariantCulture)
                : null;

        if (Tag("db.namespace", "db.name") is { } database && Tag("server.address", "net.peer.name") is { } host)
        {
            log.Write(ObservationFormat.Queried, database, host, Tag("server.port", "net.peer.port") ?? DefaultPort);
        }
    }
}
