namespace ParallelTestSdk.Core.Mtp;

/// <summary>MTP's options for its diagnostic log, which turn ours on too.</summary>
internal static class MtpDiagnostics
{
    /// <returns>The folder for the logs, or null without <c>--diagnostic</c>.</returns>
    public static string? FolderOf(MtpRequest request)
    {
        if (request.Values("diagnostic") is null)
        {
            return null;
        }

        return request.Values("diagnostic-output-directory")?.FirstOrDefault() ?? request.ResultsFolder;
    }
}
