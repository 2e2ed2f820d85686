using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Tool.Diagnose.Remedies;
using ParallelTestSdk.Tool.Diagnose.Resources;

namespace ParallelTestSdk.Tool.Diagnose.Suite;

/// <summary>Finds the resources over which failed tests collided, and for each a remedy that works.</summary>
internal sealed class CollisionSearch(SuiteTrials trials, Survey survey, OwnResourceRemedies remedies)
{
    private const int MaxRounds = 6;

    private readonly List<Collision> collisions = [];

    /// <summary>Why the remedies that are left were not tried.</summary>
    public string WhyStopped { get; private set; } = "The others were tried first.";

    public List<Collision> Run(IEnumerable<TestOccurrence> failures)
    {
        foreach (var failure in failures.Where(failure => !survey.FailedAlone(failure)))
        {
            var named = survey.Suspicion.FromMessage(failure);
            foreach (var resource in named.Count > 0 ? named : survey.Suspicion.FromUse(failure).Take(1))
            {
                Blame(resource, failure).IsInMessages |= named.Count > 0;
            }
        }

        try
        {
            for (var round = 0; round < MaxRounds && collisions.Exists(NeedsTrial); round++)
            {
                TryNextRemedies();
            }

            DropThoseThatFailWithoutOtherWorkers();
        }
        catch (ExperimentException stop)
        {
            WhyStopped = stop.Message;
        }

        return collisions;
    }

    private static bool NeedsTrial(Collision collision) => collision is { Proof: null, Remedies.Count: > 0 };

    private Collision Blame(Resource resource, TestOccurrence failure)
    {
        var collision = collisions.Find(known => known.Resource == resource);
        if (collision is null)
        {
            collision = new Collision(resource, survey.Map.UsersOf(resource), remedies.WithoutCodeChange(resource));
            collisions.Add(collision);
        }

        collision.Failures.Add(failure);
        return collision;
    }

    /// <summary>All resources get their remedies in one run, since a class may collide over several.</summary>
    private void TryNextRemedies()
    {
        var tried = collisions.FindAll(collision => collision.Remedies.Count > 0);
        var current = tried.ConvertAll(collision => collision.Remedies.Peek());
        var label = string.Join(", ", current.Select(remedy => remedy.Label));
        var result = trials.ReplayWith(
            $"the failed run with {OutputLine.Safe(label)} for each worker",
            current.ConvertAll(remedy => remedy.Tried!),
            survey.Request
        );

        var map = survey.MapOf(result);
        foreach (var collision in tried)
        {
            Judge(collision, result, map);
        }
    }

    private void Judge(Collision collision, SuiteResult result, ResourceMap map)
    {
        collision.Proof = null;
        if (result.HasFailedHook)
        {
            var blocked = collision.Remedies.Dequeue();
            collision.Blocked ??= (blocked, TrialText.WhyItFailed(result, failures: []) ?? result.Outcome);
            return;
        }

        // A collision does not show in every run, so a pass proves a remedy only if the resource was left alone.
        if (map.Used.Contains(collision.Resource))
        {
            Reject(collision, "the tests still used the same");
            return;
        }

        var users = collision.Users;
        var failures = result.Failures.FindAll(failure =>
            users.Contains(failure.Class.Name) && !survey.FailedAlone(failure)
        );
        var unexplained = failures.FindAll(failure => !IsDueToAnother(failure, collision, map));
        if (TrialText.WhyItFailed(result, unexplained) is { } why)
        {
            Reject(collision, why);
        }
        else
        {
            collision.Proof = result;
        }
    }

    private static void Reject(Collision collision, string why) =>
        collision.Rejected.Add((collision.Remedies.Dequeue(), why));

    /// <summary>With one resource out of the way, a class may go on to collide over the next.</summary>
    private bool IsDueToAnother(TestOccurrence failure, Collision collision, ResourceMap map)
    {
        var others = survey.Suspicion.FromMessage(failure).Where(map.IsShared).Except([collision.Resource]).ToList();
        foreach (var other in others)
        {
            Blame(other, failure).IsInMessages = true;
        }

        return others.Count > 0;
    }

    /// <summary>Classes may share a resource in peace, and fail over a static in their own host.</summary>
    private void DropThoseThatFailWithoutOtherWorkers()
    {
        var guessed = collisions.FindAll(collision => collision is { IsInMessages: false, Proof: null });
        if (guessed.Count == 0)
        {
            return;
        }

        var result = trials.HostsOneAtATime(guessed.SelectMany(collision => collision.Failures));
        foreach (var collision in guessed)
        {
            collision.Failures.RemoveAll(failure => result.HasFailed(failure.Class.Name));
        }

        collisions.RemoveAll(collision => collision.Failures.Count == 0);
    }
}
