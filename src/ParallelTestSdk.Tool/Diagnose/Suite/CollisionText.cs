using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool.Diagnose.Remedies;

namespace ParallelTestSdk.Tool.Diagnose.Suite;

/// <summary>A collision as the user reads it: what is shared, how to give each worker its own, and the proof.</summary>
/// <param name="places">Where the sources name the resource, each as <c>path:line</c>.</param>
internal sealed class CollisionText(Collision collision, IReadOnlyList<string> places)
{
    private string Where => places.Count > 0 ? $" ({Words.FirstFew(places)})" : "";

    /// <param name="codeChange">The remedy for a resource that no variable of the suite chooses.</param>
    /// <param name="whyStopped">Why remedies are left that were not tried.</param>
    public IEnumerable<string> Lines(Remedy codeChange, string whyStopped)
    {
        var users = collision.Users;
        var verb = users.Count == 1 ? "shares" : "share";
        var shared = collision.Resource.Describe();
        yield return $"{Words.Classes(users.Count)} {verb} {shared} across workers: {Words.FirstFew(users)}.";

        var remedy = collision.Remedies.TryPeek(out var next) ? next : codeChange;
        if (collision is { Proof: null, Blocked: { } blocked })
        {
            remedy = blocked.Remedy;
        }

        foreach (var line in remedy.Shown.Instructions($"To give each worker its own {collision.Resource.Noun}"))
        {
            yield return line;
        }

        if (remedy.CodeChange is { } code)
        {
            yield return $"and have the tests read it where they name the {collision.Resource.Noun} now{Where}:";
            yield return $"  {OutputLine.Safe(code)}";
        }

        if (remedy.HidesPassword)
        {
            yield return $"Put the password that the tests use now in place of {Passwords.Hidden}.";
        }

        yield return Trial(remedy, whyStopped);
        if (collision.Proof is null)
        {
            foreach (var (rejected, why) in collision.Rejected)
            {
                yield return $"Tried {Words.Safe(rejected.Label)} without success: {why}";
            }
        }
    }

    private string Trial(Remedy remedy, string whyStopped)
    {
        if (collision.Proof is { } proof)
        {
            return $"Tried on the failed run's batches: {TrialText.Success(proof)}";
        }

        if (collision.Blocked is { } blocked)
        {
            return $"It could not be tried, since a hook failed: {blocked.Why}";
        }

        return remedy.CodeChange is null
            ? $"Not tried. {OutputLine.Safe(whyStopped)}"
            : "Not tried, since the tests must be changed first.";
    }
}
