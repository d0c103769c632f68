import { lazy, type ReactNode } from "react";
import { Redirect, Route, Switch } from "wouter";
import { AlertsPage } from "../alerts/alerts-page.js";
import { CampaignPage } from "../campaigns/campaign-page.js";
import { CampaignsPage } from "../campaigns/campaigns-page.js";
import { CollectionPage } from "../collections/collection-page.js";
import { CollectionsPage } from "../collections/collections-page.js";
import { SuppressionsPage } from "../consent/suppressions-page.js";
import { DeliveriesPage } from "../deliveries/deliveries-page.js";
import { DeliveryPage } from "../deliveries/delivery-page.js";
import { OutboxPage } from "../deliveries/outbox-page.js";
import { PeoplePage } from "../people/people-page.js";
import { PersonPage } from "../people/person-page.js";
import { ProvidersPage } from "../providers/providers-page.js";
import { HomePage } from "../results/home-page.js";
import { SegmentPage } from "../segments/segment-page.js";
import { SegmentsPage } from "../segments/segments-page.js";
import { SendPage } from "../sends/send-page.js";
import { SendsPage } from "../sends/sends-page.js";
import { SetupPage } from "../setup/setup-page.js";
import { TeamPage } from "../team/team-page.js";
import { TemplatesPage } from "../templates/templates-page.js";
import { NotFoundPage } from "./not-found-page.js";

// These two bring in the editor, which is larger than all the rest.
const TemplatePage = lazy(async () => ({ default: (await import("../workbench/template-page.js")).TemplatePage }));
const CampaignEditorPage = lazy(async () => ({
  default: (await import("../campaigns/editor/editor-page.js")).CampaignEditorPage,
}));
const NewSendPage = lazy(async () => ({ default: (await import("../compose/new-send-page.js")).NewSendPage }));

export function Routes(): ReactNode {
  return (
    <Switch>
      <Route path="/">
        <Redirect to="/home" replace />
      </Route>
      <Route path="/home" component={HomePage} />
      <Route path="/sends" component={SendsPage} />
      <Route path="/sends/new" component={NewSendPage} />
      <Route path="/sends/:id">{({ id }) => <SendPage id={id} />}</Route>
      <Route path="/templates" component={TemplatesPage} />
      <Route path="/templates/:name">{({ name }) => <TemplatePage name={name} />}</Route>
      <Route path="/collections" component={CollectionsPage} />
      <Route path="/collections/:name">{({ name }) => <CollectionPage name={name} />}</Route>
      <Route path="/campaigns" component={CampaignsPage} />
      <Route path="/campaigns/:name/edit">{({ name }) => <CampaignEditorPage name={name} />}</Route>
      <Route path="/campaigns/:name">{({ name }) => <CampaignPage name={name} />}</Route>
      <Route path="/deliveries" component={DeliveriesPage} />
      <Route path="/deliveries/:id">{({ id }) => <DeliveryPage id={id} />}</Route>
      <Route path="/people" component={PeoplePage} />
      <Route path="/people/:id">{({ id }) => <PersonPage id={id} />}</Route>
      <Route path="/segments" component={SegmentsPage} />
      <Route path="/segments/:name">{({ name }) => <SegmentPage name={name} />}</Route>
      <Route path="/suppressions" component={SuppressionsPage} />
      <Route path="/outbox" component={OutboxPage} />
      <Route path="/alerts" component={AlertsPage} />
      <Route path="/providers" component={ProvidersPage} />
      <Route path="/setup" component={SetupPage} />
      <Route path="/team" component={TeamPage} />
      <Route component={NotFoundPage} />
    </Switch>
  );
}
