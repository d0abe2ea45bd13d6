import type { PresetName } from '../model/endpoint';
import { MAX_BODY_BYTES } from '../model/message';
import { SECOND } from '../platform/time';
import type { Allowance } from './evaluate';

/** A preset's work grows only in step with its input, and the largest batch must not fail for being large. */
export const PRESET_ALLOWANCE: Allowance = { millis: 10 * SECOND, outputBytes: 2 * MAX_BODY_BYTES };

export interface Preset {
  title: string;
  description: string;
  /** Plain JSONata, which an admin can copy into a transform and adapt. */
  expression: string;
  /** What it shows that an event may give only an id for: the issue, or for people to read, every name. */
  needs?: 'issue' | 'names';
  contentTypes?: { single: string; batch: string };
}

const FLAT_ISSUE = `(
  $flat := $events().(
    $about := $describe($);
    {
      "event": type,
      "timestamp": timestamp,
      "key": data.issue.key ?? null,
      "summary": data.issue.fields.summary ?? null,
      "url": data.issue.key ? $about.url ?? null : null,
      "status": data.issue.fields.status.name ?? null,
      "changes": [$about.changes]
    }
  );
  $delivery.isBatch ? [$flat] : $flat
)`;

/** A section takes 3,000 characters and a message 50 blocks. Blocks of over 13,000 characters in all are reported to fail. */
const SLACK = `(
  $escape := function($text) { $text ~> $replace("&", "&amp;") ~> $replace("<", "&lt;") ~> $replace(">", "&gt;") };
  $count := $count($events());
  $shown := $events()[[0..19]].$describe($);
  $texts := [
    $shown.$chatLines({"text": $clip(title, $count = 1 ? 300 : 100), "url": url}, "slack", $count = 1 ? 2000 : 500),
    $count = 1 ? $chatLines($shown.lines, "slack", 9000),
    $count > 20 ? "and " & ($count - 20) & " more"
  ];
  {
    "text": $count = 1 ? $escape($clip($shown.title, 300)) : $count & " events",
    "blocks": [$texts.{"type": "section", "text": {"type": "mrkdwn", "text": $, "verbatim": true}}]
  }
)`;

/** A TextRun is not read as Markdown, as a TextBlock would be. A message takes 28 KB, which may be counted in UTF-16. */
const TEAMS = `(
  $count := $count($events());
  $shown := $events()[[0..19]].$describe($);
  $titles := $shown.$chatLines({"text": $clip(title, $count = 1 ? 300 : 100), "url": url}, "teams", $count = 1 ? 2500 : 630);
  {
    "type": "message",
    "attachments": [{
      "contentType": "application/vnd.microsoft.card.adaptive",
      "contentUrl": null,
      "content": {
        "$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [
          $titles ~> |inlines|{"weight": "bolder"}|,
          $count = 1 ? $chatLines($shown.lines, "teams", 10500),
          $count > 20 ? $chatLines("and " & ($count - 20) & " more", "teams", 100)
        ]
      }
    }]
  }
)`;

/** Ten embeds, of 6,000 characters in all. Discord folds embeds with the same URL into one, hence the fragment. */
const DISCORD = String.raw`(
  $count := $count($events());
  {
    "content": $count > 10 ? "The first 10 of " & $count & " events",
    "embeds": [$map($events()[[0..9]], function($event, $index) {(
      $about := $describe($event);
      {
        "title": $chatLines($about.title, "discord", 256)[0],
        "url": $about.url ? $about.url & ($index > 0 ? "#" & $index),
        "description": $about.text ? $join($chatLines($about.lines, "discord", $count = 1 ? 4096 : 300), "\n"),
        "timestamp": $event.timestamp[$contains($, /^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-][\d:]+)$/)]
      }
    )})],
    "allowed_mentions": {"parse": []}
  }
)`;

/** A card's text is HTML, in which nobody can be mentioned. A message takes 32,000 bytes. */
const GOOGLE_CHAT = `(
  $count := $count($events());
  $shown := $events()[[0..19]].$describe($);
  $texts := [
    $shown.("<b>" & $chatLines({"text": $clip(title, $count = 1 ? 300 : 100), "url": url}, "google-chat", $count = 1 ? 2500 : 1000)[0] & "</b>"),
    $count = 1 and $shown.text ? $join($chatLines($shown.lines, "google-chat", 12000), "<br>"),
    $count > 20 ? "and " & ($count - 20) & " more"
  ];
  {
    "fallbackText": $count = 1 ? $replace($clip($shown.title, 300), "<", "‹") : $count & " events",
    "cardsV2": [{"cardId": "hookline", "card": {"sections": [{"widgets": [$texts.{"textParagraph": {"text": $}}]}]}}]
  }
)`;

const CLOUDEVENTS = `(
  $all := $events().{
    "specversion": "1.0",
    "id": id,
    "source": data.site.url ?? "urn:hookline",
    "type": "hookline." & type,
    "subject": data.issue.key,
    "time": timestamp,
    "datacontenttype": "application/json",
    "data": data
  };
  $delivery.isBatch ? [$all] : $all
)`;

/** Names what it sends, so no account id and nothing that a user typed can get in. */
const ANALYTICS = `(
  $calls := $events().{
    "type": "track",
    "event": type,
    "messageId": id,
    "anonymousId": data.site.cloudId ?? "hookline",
    "timestamp": timestamp,
    "properties": (
      $fields := data.issue.fields;
      {
        "issueId": data.issue.id,
        "projectId": $fields.project.id,
        "issueType": $fields.issuetype.name,
        "status": $fields.status.name,
        "changedFields": [$distinct(data.changelog.items.(fieldId ?? field))]
      }
    )
  };
  $delivery.isBatch ? {"batch": [$calls]} : $calls
)`;

export const PRESETS: Record<PresetName, Preset> = {
  'flat-issue': {
    title: 'Flat issue',
    description: "The issue's key, summary, URL, status and changes, side by side.",
    expression: FLAT_ISSUE,
    needs: 'issue',
  },
  slack: { title: 'Slack', description: 'A message for a Slack incoming webhook.', expression: SLACK, needs: 'names' },
  teams: {
    title: 'Microsoft Teams',
    description: 'An Adaptive Card for a Teams workflow or incoming webhook.',
    expression: TEAMS,
    needs: 'names',
  },
  discord: {
    title: 'Discord',
    description: 'Embeds for a Discord webhook. Nobody is pinged.',
    expression: DISCORD,
    needs: 'names',
  },
  'google-chat': {
    title: 'Google Chat',
    description: 'A card for a Google Chat webhook.',
    expression: GOOGLE_CHAT,
    needs: 'names',
  },
  cloudevents: {
    title: 'CloudEvents',
    description: 'CloudEvents 1.0 in structured JSON.',
    expression: CLOUDEVENTS,
    contentTypes: { single: 'application/cloudevents+json', batch: 'application/cloudevents-batch+json' },
  },
  analytics: {
    title: 'Analytics',
    description: "A track call for Segment's HTTP API, with no personal data.",
    expression: ANALYTICS,
    needs: 'issue',
  },
};
