using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Tasks;

internal static class TaskErrors
{
    /// <summary>Logs bad input as a build error of the user's project, with its code.</summary>
    public static void LogUserError(this Microsoft.Build.Utilities.Task task, UserErrorException error) =>
        task.Log.LogError(
            subcategory: null,
            error.Code,
            helpKeyword: null,
            task.BuildEngine.ProjectFileOfTaskNode,
            lineNumber: 0,
            columnNumber: 0,
            endLineNumber: 0,
            endColumnNumber: 0,
            "{0}",
            error.Message
        );

    public static void LogUserWarning(this Microsoft.Build.Utilities.Task task, string code, string text) =>
        task.Log.LogWarning(
            subcategory: null,
            code,
            helpKeyword: null,
            task.BuildEngine.ProjectFileOfTaskNode,
            lineNumber: 0,
            columnNumber: 0,
            endLineNumber: 0,
            endColumnNumber: 0,
            "{0}",
            text
        );
}
