openapi: 3.1.0
info:
  title: Strikeline HTTP API
  version: '1'
  description: |
    Which option strikes are listed, their events as they happen, and requests for new strikes.
    Any instance of the processor answers for any series.

    Prices are exact decimal strings. Later releases may add routes, fields and codes.
    Every error has a JSON body with a `code` and a `message`. docs/http-api.md lists the limits.
  license: {name: Apache-2.0, identifier: Apache-2.0}
servers:
  - url: http://127.0.0.1:8080
    description: The default --http-addr.
security: []

paths:
  /v1/products:
    get:
      operationId: listProducts
      summary: The products of this instance's rulebook
      responses:
        '200':
          description: In the rulebook's order. A weekly family is one product.
          content:
            application/json:
              schema:
                type: object
                required: [products]
                properties:
                  products: {type: array, items: {$ref: '#/components/schemas/Product'}}
        '400': {$ref: '#/components/responses/Malformed'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '421': {$ref: '#/components/responses/UnknownHost'}
        '429': {$ref: '#/components/responses/Limited'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/series:
    get:
      operationId: listSeries
      summary: The live series
      parameters:
        - $ref: '#/components/parameters/product'
      responses:
        '200':
          description: By family, and then by last trading day.
          content:
            application/json:
              schema:
                type: object
                required: [series]
                properties:
                  series: {type: array, items: {$ref: '#/components/schemas/Series'}}
        '400': {$ref: '#/components/responses/Malformed'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '421': {$ref: '#/components/responses/UnknownHost'}
        '429': {$ref: '#/components/responses/Limited'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/series/{series}:
    get:
      operationId: getSeries
      summary: One live series, with its strikes counted
      parameters:
        - $ref: '#/components/parameters/series'
      responses:
        '200':
          description: The series.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Series'}
        '400': {$ref: '#/components/responses/Malformed'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '421': {$ref: '#/components/responses/UnknownHost'}
        '429': {$ref: '#/components/responses/Limited'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/series/{series}/strikes:
    get:
      operationId: getStrikes
      summary: One series, with its strikes
      parameters:
        - $ref: '#/components/parameters/series'
        - $ref: '#/components/parameters/tradedOn'
      responses:
        '200':
          description: A record like those of the chains topic.
          content:
            application/json:
              schema: {$ref: 'Chain.schema.json'}
        '400': {$ref: '#/components/responses/Malformed'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '421': {$ref: '#/components/responses/UnknownHost'}
        '429': {$ref: '#/components/responses/Limited'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/instruments/{instrument}:
    get:
      operationId: getInstrument
      summary: One live call or put, by its id or its symbol
      parameters:
        - name: instrument
          in: path
          required: true
          description: An id such as OZC-2022-03-C-600, or a symbol such as OZCH2 C0600.
          schema: {type: string}
          example: OZC-2022-03-C-600
      responses:
        '200':
          description: The instrument. On edition 1 of the rules it has only the required fields.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Instrument'}
        '400': {$ref: '#/components/responses/Malformed'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '421': {$ref: '#/components/responses/UnknownHost'}
        '429': {$ref: '#/components/responses/Limited'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/series/{series}/history:
    get:
      operationId: getHistory
      summary: What was published for a series, live or expired, and when
      parameters:
        - $ref: '#/components/parameters/series'
        - name: strike
          in: query
          description: Only the events that added or delisted this strike.
          schema: {type: string}
          example: '600'
      responses:
        '200':
          description: The events, oldest first.
          content:
            application/json:
              schema:
                type: object
                required: [series, complete, events]
                properties:
                  series: {type: string}
                  complete: {type: boolean, description: False if retention has deleted the series' first events.}
                  events:
                    type: array
                    items:
                      type: object
                      required: [time, event]
                      properties:
                        time: {type: string, format: date-time, description: When it was published.}
                        event: {$ref: '#/components/schemas/Event'}
        '400': {$ref: '#/components/responses/Malformed'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '421': {$ref: '#/components/responses/UnknownHost'}
        '429': {$ref: '#/components/responses/Limited'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/events:
    get:
      operationId: streamEvents
      summary: Events as they happen, as server-sent events
      description: |
        Each message's data is one Event. A message named `gap`, whose data is a Problem, says that
        the stream missed some. The server ends a stream after an hour.
      parameters:
        - name: series
          in: query
          description: Only this series, which need not be listed yet.
          schema: {$ref: 'definitions.json#/definitions/inputSeries'}
        - $ref: '#/components/parameters/product'
        - name: recent
          in: query
          description: Start with up to this many earlier events, of those since this instance first served the chains.
          schema: {type: integer, minimum: 0, maximum: 1000, default: 0}
        - name: Last-Event-ID
          in: header
          description: Resume after this message. An id from another instance or an earlier start gives a `gap`.
          schema: {type: string}
      responses:
        '200':
          description: The stream. The schema is that of each unnamed message's data.
          content:
            text/event-stream:
              schema: {$ref: '#/components/schemas/Event'}
        '400': {$ref: '#/components/responses/Malformed'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '421': {$ref: '#/components/responses/UnknownHost'}
        '429': {$ref: '#/components/responses/Limited'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/requests:
    post:
      operationId: requestStrike
      summary: Ask for a strike, and wait for the answer
      description: It needs a token wherever one is set. Beyond loopback, it is off unless one is.
      security: [{}, {token: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Request'}
            example: {series: OZC-2022-03, strike: '1200', request_id: r-1}
      responses:
        '200':
          description: The status is `added`, `already_listed` or `queued`.
          content:
            application/json:
              schema: {$ref: 'StrikeRequestAnswered.schema.json'}
        '422':
          description: The status is `rejected`, with a code and a message.
          content:
            application/json:
              schema: {$ref: 'StrikeRequestAnswered.schema.json'}
        '400': {$ref: '#/components/responses/Malformed'}
        '401':
          description: '`unauthorized`: the token is missing or wrong.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Problem'}}}
        '403': {$ref: '#/components/responses/Forbidden'}
        '408':
          description: '`timeout`: the body came too slowly.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Problem'}}}
        '413':
          description: '`too_large`: the body is over 4 KiB.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Problem'}}}
        '415':
          description: '`unsupported_media_type`: the Content-Type is not application/json.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Problem'}}}
        '421': {$ref: '#/components/responses/UnknownHost'}
        '429': {$ref: '#/components/responses/Limited'}
        '503': {$ref: '#/components/responses/Unavailable'}
        '504':
          description: '`no_answer`: the request may still be decided. Send it again with the `request_id` given here.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Problem'}}}

  /v1/rejects:
    get:
      operationId: listRejects
      summary: The latest 100 inputs that were refused
      security: [{}, {token: []}]
      responses:
        '200':
          description: Newest first.
          content:
            application/json:
              schema:
                type: object
                required: [rejects]
                properties:
                  rejects: {type: array, maxItems: 100, items: {$ref: '#/components/schemas/Reject'}}
        '400': {$ref: '#/components/responses/Malformed'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '421': {$ref: '#/components/responses/UnknownHost'}
        '429': {$ref: '#/components/responses/Limited'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/refusals:
    get:
      operationId: listRefusals
      summary: The latest 100 requests, overrides and corrections whose answer was `rejected`
      security: [{}, {token: []}]
      responses:
        '200':
          description: Newest first.
          content:
            application/json:
              schema:
                type: object
                required: [refusals]
                properties:
                  refusals: {type: array, maxItems: 100, items: {$ref: '#/components/schemas/Refusal'}}
        '400': {$ref: '#/components/responses/Malformed'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '421': {$ref: '#/components/responses/UnknownHost'}
        '429': {$ref: '#/components/responses/Limited'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/answers/{request_id}:
    get:
      operationId: findAnswers
      summary: The recent answers to a request id
      description: It needs what a request needs. A firm's token finds only that firm's answers.
      security: [{}, {token: []}]
      parameters:
        - {name: request_id, in: path, required: true, schema: {type: string}, example: r-1}
      responses:
        '200':
          description: Oldest first, of the latest 1,000 in the id's partition. The list is empty until the request is answered.
          content:
            application/json:
              schema:
                type: object
                required: [answers]
                properties:
                  answers: {type: array, items: {$ref: 'StrikeRequestAnswered.schema.json'}}
        '400': {$ref: '#/components/responses/Malformed'}
        '401':
          description: '`unauthorized`: the token is missing or wrong.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Problem'}}}
        '403': {$ref: '#/components/responses/Forbidden'}
        '421': {$ref: '#/components/responses/UnknownHost'}
        '429': {$ref: '#/components/responses/Limited'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/preopen:
    get:
      operationId: getPreopen
      summary: Whether the listings are ready for a trade date
      description: The report of `processor preopen`, from facts that are about a second old. The status is 200 whatever it finds.
      parameters:
        - name: 'on'
          in: query
          description: |
            The trade date. The default is the one that opens next. A day on which the market is closed is
            `invalid_date`, and one for which a book already has prices is `too_late`.
          schema: {type: string, format: date}
      responses:
        '200':
          description: The report.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Preopen'}
        '400': {$ref: '#/components/responses/Malformed'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '421': {$ref: '#/components/responses/UnknownHost'}
        '429': {$ref: '#/components/responses/Limited'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/status:
    get:
      operationId: getStatus
      summary: Which instance this is, and how it is doing
      responses:
        '200':
          description: The status, also when a check fails.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Status'}
        '400': {$ref: '#/components/responses/Malformed'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '421': {$ref: '#/components/responses/UnknownHost'}
        '429': {$ref: '#/components/responses/Limited'}

  /v1/lag:
    get:
      operationId: getLag
      summary: How far all instances together are behind, now and over the last 15 minutes
      parameters:
        - name: since
          in: query
          description: Only the history after this time.
          schema: {type: string, format: date-time}
      responses:
        '200':
          description: The lag.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Lag'}
        '400': {$ref: '#/components/responses/Malformed'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '421': {$ref: '#/components/responses/UnknownHost'}
        '429': {$ref: '#/components/responses/Limited'}

  /healthz:
    get:
      operationId: checkHealth
      summary: Fails while the loop is stuck
      parameters:
        - name: probe
          in: query
          description: With `liveness`, it fails only for what a restart cures, and so never because Kafka is down.
          schema: {type: string, enum: [liveness]}
      responses:
        '200':
          description: Healthy.
          content: {text/plain: {schema: {type: string}}}
        '421': {$ref: '#/components/responses/UnknownHost'}
        '503':
          description: '`unhealthy`, with the cause.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Problem'}}}

  /readyz:
    get:
      operationId: checkReadiness
      summary: Fails until the instance has joined its group and restored its partitions
      responses:
        '200':
          description: Ready.
          content: {text/plain: {schema: {type: string}}}
        '421': {$ref: '#/components/responses/UnknownHost'}
        '503':
          description: '`not_ready`, with the cause.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Problem'}}}

  /metrics:
    get:
      operationId: getMetrics
      summary: Prometheus metrics
      responses:
        '200':
          description: docs/monitoring.md lists them.
          content: {text/plain: {schema: {type: string}}}
        '421': {$ref: '#/components/responses/UnknownHost'}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: 'The shared token of --http-token or --http-token-file, or a firm''s from --http-firms-file.'}

  parameters:
    series:
      name: series
      in: path
      required: true
      schema: {$ref: 'definitions.json#/definitions/inputSeries'}
      example: OZC-2022-03
    product:
      name: product
      in: query
      description: Only this product, by Globex or ClearPort code. Any week's code stands for its whole family.
      schema: {type: string}
      example: OZC
    tradedOn:
      name: 'on'
      in: query
      description: |
        The series as it traded on this date, even if it has expired since. It then has no `trade_date` or `price`.
        A day on which the market is closed is `invalid_date`, and one after the next trade date is `future_date`.
      schema: {type: string, format: date}
      example: '2022-01-14'

  responses:
    Malformed:
      description: '`malformed`: a parameter or a field cannot be read, or a parameter is misspelt or is another route''s. The message names it.'
      content: {application/json: {schema: {$ref: '#/components/schemas/Problem'}}}
    Forbidden:
      description: '`cross_site`: the call comes from another site''s page. `requests_off`: no token is set, beyond loopback. `wrong_requester`: a firm named another requester.'
      content: {application/json: {schema: {$ref: '#/components/schemas/Problem'}}}
    NotFound:
      description: '`unknown_product` or `unknown_series`: not in the rulebook. `series_not_listed`: not listed yet, or expired. `series_expired`: the date is after its last trading day.'
      content: {application/json: {schema: {$ref: '#/components/schemas/Problem'}}}
    UnknownHost:
      description: '`unknown_host`: the Host is not an IP address, localhost, or one of --http-allowed-hosts.'
      content: {application/json: {schema: {$ref: '#/components/schemas/Problem'}}}
    Limited:
      description: '`rate_limited` or `too_many_streams`.'
      headers: {Retry-After: {schema: {type: integer}}}
      content: {application/json: {schema: {$ref: '#/components/schemas/Problem'}}}
    Unavailable:
      description: '`unavailable`: something that the route needs cannot be read just now.'
      headers: {Retry-After: {schema: {type: integer}}}
      content: {application/json: {schema: {$ref: '#/components/schemas/Problem'}}}

  schemas:
    Problem:
      type: object
      required: [code, message]
      properties:
        code: {type: string, description: 'The cause, for programs.'}
        message: {type: string, description: A sentence for people. Its wording may change.}
        request_id: {type: string, description: Given with `no_answer`.}
        sent: {type: boolean, description: 'Given with `no_answer`, if Kafka has confirmed the request, which will therefore be answered.'}

    Product:
      type: object
      required: [product, name, kind, unit, basis, live_series]
      properties:
        product: {$ref: 'definitions.json#/definitions/product'}
        name: {type: string}
        kind: {type: string, x-extensible-enum: [standard, weekly, short_dated, spread]}
        unit: {$ref: 'definitions.json#/definitions/unit'}
        basis: {$ref: 'definitions.json#/definitions/basis'}
        live_series: {type: integer, minimum: 0}

    Instrument:
      type: object
      required: [instrument_id, series, right, strike, underlying, exercise_style, first_trade_date, cfi, unit, last_trading_day]
      properties:
        instrument_id: {type: string}
        symbol: {type: string}
        series: {$ref: 'definitions.json#/definitions/series'}
        right: {enum: [call, put]}
        strike: {$ref: 'definitions.json#/definitions/price'}
        underlying: {$ref: 'definitions.json#/definitions/underlying'}
        multiplier: {$ref: 'definitions.json#/definitions/multiplier'}
        tick: {$ref: 'definitions.json#/definitions/tick'}
        currency: {$ref: 'definitions.json#/definitions/currency'}
        exercise_style: {$ref: 'definitions.json#/definitions/exerciseStyle'}
        first_trade_date: {$ref: 'definitions.json#/definitions/date'}
        expires_at: {$ref: 'definitions.json#/definitions/expiresAt'}
        cfi: {type: string, description: Its class under ISO 10962.}
        exchange: {$ref: 'definitions.json#/definitions/exchange'}
        unit: {$ref: 'definitions.json#/definitions/unit'}
        last_trading_day: {$ref: 'definitions.json#/definitions/date'}
        requested: {type: boolean, description: True if it was listed because someone asked for it.}
    Series:
      type: object
      required: [series, seq, effective_date, product, family, underlying, last_trading_day, unit, exercise_style, basis, strike_count, requested_count]
      properties:
        series: {$ref: 'definitions.json#/definitions/series'}
        seq: {$ref: 'definitions.json#/definitions/seq'}
        effective_date: {$ref: 'definitions.json#/definitions/date', description: The series' first day.}
        product: {$ref: 'definitions.json#/definitions/product'}
        family: {type: string, description: 'The product as /v1/products names it: ZC1 for the weekly ZC2.'}
        underlying: {$ref: 'definitions.json#/definitions/underlying'}
        last_trading_day: {$ref: 'definitions.json#/definitions/date'}
        unit: {$ref: 'definitions.json#/definitions/unit'}
        exercise_style: {$ref: 'definitions.json#/definitions/exerciseStyle'}
        expires_at: {$ref: 'definitions.json#/definitions/expiresAt'}
        multiplier: {$ref: 'definitions.json#/definitions/multiplier'}
        tick: {$ref: 'definitions.json#/definitions/tick'}
        currency: {$ref: 'definitions.json#/definitions/currency'}
        exchange: {$ref: 'definitions.json#/definitions/exchange'}
        delivery: {$ref: 'definitions.json#/definitions/delivery'}
        symbol_root: {$ref: 'definitions.json#/definitions/symbolRoot'}
        symbol_decimals: {$ref: 'definitions.json#/definitions/symbolDecimals'}
        symbol_width: {$ref: 'definitions.json#/definitions/symbolWidth'}
        basis: {$ref: 'definitions.json#/definitions/basis'}
        trade_date: {$ref: 'definitions.json#/definitions/date', description: The date of the settlement at which it was last evaluated.}
        price: {$ref: 'definitions.json#/definitions/price', description: That settlement's price.}
        strike_count: {type: integer, minimum: 0}
        requested_count: {type: integer, minimum: 0, description: How many of the strikes were listed on request.}

    Event:
      oneOf:
        - $ref: 'SeriesListed.schema.json'
        - $ref: 'StrikeAdded.schema.json'
        - $ref: 'StrikeDelisted.schema.json'
        - $ref: 'SeriesAmended.schema.json'
        - $ref: 'SeriesExpired.schema.json'

    Request:
      description: A StrikeRequest record, whose type and id may be left out.
      type: object
      required: [series, strike]
      properties:
        type: {const: StrikeRequest}
        series: {$ref: 'definitions.json#/definitions/inputSeries'}
        strike: {$ref: 'definitions.json#/definitions/inputPrice'}
        request_id: {$ref: 'definitions.json#/definitions/name', description: Makes the request safe to send again. The default is a random one.}
        requester: {$ref: 'definitions.json#/definitions/name', description: A firm's token sets it to the firm's name.}
        trade_date: {$ref: 'definitions.json#/definitions/date', description: Counts only where it is later than the trade date that is open.}

    Reject:
      type: object
      required: [time, code, message, origin]
      properties:
        time: {type: string, format: date-time, description: When the reject was published.}
        code: {$ref: 'definitions.json#/definitions/code'}
        message: {type: string}
        origin: {$ref: 'InputRejected.schema.json#/properties/origin'}
        record: {type: string, description: 'The input as text. It can name a requester, so only a caller who may request strikes in any name gets it.'}
        truncated: {type: boolean, description: The record field holds only the input's start.}

    Refusal:
      type: object
      required: [time, code, message]
      properties:
        time: {type: string, format: date-time, description: When the answer was published.}
        code: {$ref: 'definitions.json#/definitions/code'}
        message: {type: string}
        series: {type: string}
        future: {type: string, description: Given for a correction.}
        strike: {$ref: 'definitions.json#/definitions/price'}
        action: {type: string, description: Given for an override.}
        requester: {type: string, description: Given only to a caller who may request strikes in that name.}
        request_id: {type: string, description: Given only to such a caller.}

    Preopen:
      type: object
      required: ['on', settlement_date, simulated, ready, checked_at, books, findings, notes]
      properties:
        'on': {type: string, format: date}
        settlement_date: {type: string, format: date, description: 'The business day before, whose prices decide the strikes.'}
        simulated: {type: boolean, description: 'True in the demo, whose dates follow the books and not the clock.'}
        ready: {type: boolean, description: True if there is no finding.}
        checked_at: {type: string, format: date-time, description: When the books were read.}
        books:
          type: array
          items:
            type: object
            required: [book, settled, overdue, live_series]
            properties:
              book: {type: string}
              trade_date: {type: string, format: date, description: That of its latest price. Absent if it has had none.}
              settled: {type: boolean, description: It has every price that the open needs.}
              overdue: {type: boolean, description: 'It lacks a price that is due, which is at 18:00 in Chicago.'}
              live_series: {type: integer, minimum: 0}
        findings:
          type: array
          items:
            type: object
            required: [kind, severity, book, subjects, message, fix]
            properties:
              kind: {type: string, description: docs/trading-day.md lists them. Later releases may add more.}
              severity: {type: string, enum: [error, warning]}
              book: {type: string, description: Empty where the finding concerns the whole deployment.}
              subjects: {type: array, items: {type: string}, description: 'The contracts, series, strikes, topics or rulebooks that the message speaks of.'}
              message: {type: string}
              fix: {type: string, description: 'A command for a shell. FILE, PRICE and DIR in it are to be filled in.'}
        notes: {type: array, items: {type: string}}

    Status:
      type: object
      required: [instance, release, rulebook, requests, checks]
      properties:
        instance: {type: string}
        release: {type: string}
        rulebook: {type: string, description: The rulebook's fingerprint.}
        requests: {enum: [open, token, 'off'], description: Who may request strikes here.}
        starting: {type: boolean, description: 'A check fails only because the instance began less than 15 s ago, or is reading the chains for the first time.'}
        checks:
          type: object
          required: [healthy, ready, kafka, chains]
          properties:
            healthy: {$ref: '#/components/schemas/Check', description: As /healthz.}
            ready: {$ref: '#/components/schemas/Check', description: As /readyz.}
            kafka: {$ref: '#/components/schemas/Check', description: 'The latest measurement of lag worked. While it does not, the chains may be out of date.'}
            chains: {$ref: '#/components/schemas/Check', description: The chains have been read.}

    Check:
      type: object
      required: [ok]
      properties:
        ok: {type: boolean}
        message: {type: string, description: Why not.}

    Lag:
      type: object
      required: [time, records, seconds, partitions, history]
      properties:
        time: {type: string, format: date-time}
        records: {type: integer, minimum: 0, description: 'Offsets waiting, over all partitions.'}
        seconds: {type: number, minimum: 0, description: How long the oldest waiting record has waited. It is 0 when idle.}
        error: {type: string, description: Why the latest measurement failed. The figures may then be too low.}
        partitions:
          type: array
          items:
            type: object
            required: [topic, partition, records, seconds]
            properties:
              topic: {type: string}
              partition: {type: integer, minimum: 0}
              records: {type: integer, minimum: 0}
              seconds: {type: number, minimum: 0}
        history:
          description: One point a second, oldest first.
          type: array
          items:
            type: object
            required: [time, records, seconds]
            properties:
              time: {type: string, format: date-time}
              records: {type: integer, minimum: 0}
              seconds: {type: number, minimum: 0}
